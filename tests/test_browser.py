"""The widgets in JupyterLab, in a real browser, served on loopback."""

import os
import secrets
import socket
import subprocess
import sys
import time

import nbformat
import pytest
from pages import NBS
from playwright.sync_api import expect


@pytest.fixture
def lab(browser, tmp_path):
    """The address of the widgets' chapter, in a JupyterLab of its own."""
    notebook = nbformat.read(NBS / "24_play.ipynb", 4)
    notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code"][:-1]
    for cell in notebook.cells:
        cell.outputs, cell.metadata = [], {"jupyter": {"source_hidden": True}}
    nbformat.write(notebook, tmp_path / "play.ipynb")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port, token = probe.getsockname()[1], secrets.token_hex()
    options = [
        f"--port={port}",
        "--ip=127.0.0.1",
        "--no-browser",
        "--port-retries=0",
        f"--IdentityProvider.token={token}",
    ]
    options += [
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
    ]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    env = os.environ | {name: str(tmp_path / name) for name in homes}
    with subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, env=env
    ) as server:
        try:
            while not list((tmp_path / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json")):
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.2)
            time.sleep(1)  # it announces itself just before it listens
            yield f"http://127.0.0.1:{port}/lab/tree/play.ipynb?token={token}"
        finally:
            server.terminate()


def test_widgets_in_jupyterlab(browser, lab):
    page, patience = browser.new_page(viewport={"width": 1300, "height": 5000}), 240_000
    page.goto(lab)
    page.get_by_text("| Idle").wait_for(timeout=patience)
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    boxes = page.locator(".widget-vbox")
    expect(boxes).to_have_count(6, timeout=patience)

    def slide(box):
        box.locator(".noUi-handle").first.press("ArrowRight")

    def play(box):
        box.locator(".widget-play button").first.click()

    def choose(box):
        box.locator("select").last.select_option("SAFT")

    def turn(box):
        box.locator("select").nth(1).select_option("A")

    for index, move in enumerate((turn, choose, slide, slide, play, slide)):
        picture = boxes.nth(index).locator("img")
        before = picture.screenshot()
        source = picture.get_attribute("src")
        move(boxes.nth(index))
        expect(picture).not_to_have_attribute("src", source, timeout=patience)
        if move is play:
            play(boxes.nth(index))  # the same button pauses
        assert picture.screenshot() != before

    bonds = boxes.first.locator("input[type=text]")
    bonds.fill("A-Z 1")
    bonds.press("Enter")
    expect(boxes.first.get_by_role("alert")).to_contain_text(
        "must join two patches", timeout=patience
    )
    page.close()
