"""The site and the widgets in a real browser, served on loopback."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import threading
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import build_docs
import nbformat
import numpy as np
import pytest
from helpers import slow_after
from playwright.sync_api import expect, sync_playwright

import saftp

pytestmark = pytest.mark.xdist_group("browser")
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


def need(program, path):
    if not path:
        stop = pytest.fail if os.environ.get("SAFTP_REQUIRE_BROWSER") else pytest.skip
        stop(f"the browser tests need {program}, which is not on the path")
    return path


@pytest.fixture(scope="module")
def browser():
    chromium = need("chromium", os.environ.get("SAFTP_CHROMIUM") or shutil.which("chromium"))
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium, args=QUIET) as launched,
    ):
        yield launched


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    need("npm", shutil.which("npm"))
    folder = tmp_path_factory.mktemp("site") / "docs"
    assert build_docs.build(folder) == []
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", folder
        server.shutdown()


# Equations and tables that reach past the screen, and have nothing around them that scrolls.
CLIPPED = """[...document.querySelectorAll("main .katex .base, main table tr")].filter((part) => {
    if (part.getBoundingClientRect().right <= innerWidth) return false;
    for (let box = part.parentElement; box.tagName !== "MAIN"; box = box.parentElement) {
        const scrolls = /auto|scroll/.test(getComputedStyle(box).overflowX);
        if (scrolls && box.getBoundingClientRect().right <= innerWidth) return false;
    }
    return true;
}).map((part) => part.textContent.slice(0, 40))"""


@pytest.mark.parametrize("width", slow_after(1, [390, 1280]))
def test_every_page(browser, site, width):
    address, folder = site
    page, faults = browser.new_page(viewport={"width": width, "height": 900}), []
    page.route(
        lambda url: not url.startswith(address),
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    page.on("pageerror", lambda error: faults.append(error))
    page.on("response", lambda r: r.ok or "favicon" in r.url or faults.append(r.url))
    for path in sorted(folder.glob("*.html")):
        page.goto(address + path.name)
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path.name
        assert page.evaluate(CLIPPED) == [], path.name
        assert page.locator(".katex-error").count() == 0, path.name
        assert page.locator("main .math").count() == page.locator("main .katex").count(), path.name
        assert page.locator(".page-navigation a").count() > 0, path.name
    assert faults == []
    page.close()


def test_search(browser, site):
    page = browser.new_page()
    page.goto(site[0] + "index.html")
    page.keyboard.press("/")
    page.keyboard.type("Wolff")
    page.locator("a[href*='ising.html']", has_text="Wolff").first.click()
    expect(page.locator("h1").first).to_have_text("The Ising reference")
    page.close()


@pytest.mark.parametrize("width", [1280, 390])
def test_widgets_on_the_site_by_keyboard(browser, site, width):
    page = browser.new_page(viewport={"width": width, "height": 900})
    page.goto(site[0] + "widgets.html")
    boxes = page.locator("[data-play]").all()
    assert len(boxes) == 6
    for box in boxes:
        picture = box.locator(".play-picture")
        assert 250 < picture.bounding_box()["width"] <= width
        for control in box.locator("select, input").all():
            before, start = picture.screenshot(), control.input_value()
            control.press("End" if start == "0" else "Home")
            assert picture.screenshot() != before, control.evaluate("e => e.parentNode.innerText")
            control.evaluate("(e, k) => {e.value = k; e.dispatchEvent(new Event('input'))}", start)
    film = page.locator("[data-play=simulation]")
    film.get_by_role("button", name="play").press("Enter")
    picture = film.locator(".play-picture")
    expect(picture).not_to_have_attribute("data-sweeps", picture.get_attribute("data-sweeps"))
    film.get_by_role("button", name="pause").press("Space")
    expect(film.get_by_role("button")).to_have_text("play")
    page.close()


def test_the_sites_simulation_samples_the_true_density(browser, site):
    page, bent = browser.new_page(), saftp.bent(1.8, 1.0)
    page.goto(site[0] + "widgets.html")
    model = {"states": [*map("".join, bent.states["bent"]), "_"], "bond": 1.8, "contact": 1.0}
    densities = page.evaluate(
        """model => {
            const lattice = Array(576).fill(0);
            return Array.from({length: 4000}, () => saftpPlay.sweep(lattice, 24, model, -4.3));
        }""",
        model,
    )
    assert abs(np.mean(densities[200:]) - saftp.exact.state(bent, -4.3).phi[0]) < 0.01
    page.close()


def test_the_atlas_can_be_sorted_and_filtered(browser, site):
    page, atlas = browser.new_page(), saftp.studies.atlas()
    page.goto(site[0] + "particles.html")
    rows = page.locator("table.sortable tbody tr:visible")
    page.get_by_role("button", name="liquid φ").click()
    expect(rows.first).to_contain_text(atlas.layout[atlas.liquid_phi.idxmin()])
    page.get_by_label("lattice", exact=True).select_option("cubic")
    page.get_by_label("ordered phases", exact=True).select_option("nematic")
    expect(rows).to_have_count(len(atlas.query("lattice == 'cubic' and orders == 'nematic'")))
    rows.first.get_by_role("link").click()
    expect(page.locator(":target")).to_contain_text("A")
    page.close()


def test_widgets_show_the_packages_numbers(site):
    data = json.loads((site[1] / "play/designer.js").read_text().partition(",")[2][:-3])
    starts, sizes = np.transpose([(c["start"], len(c["values"])) for c in data["controls"]])
    binodal, *_, top = data["scenes"][data["index"][np.ravel_multi_index(starts, sizes)]]["lines"]
    point = saftp.critical_point(saftp.SAFTP(saftp.stick(1.8, 1.3)))
    assert np.allclose(top["points"], [[point.phi[0], point.value]], atol=1e-4)
    steps = np.diff(binodal["points"], axis=0) / np.ptp(binodal["points"], axis=0)
    assert np.abs(np.diff(np.arctan2(*steps.T[::-1]))).max() < 0.2  # smooth: no sharp corner


def test_pages_are_light(site):
    for path in site[1].glob("*.html"):
        loads = {
            url
            for tag, url in build_docs.Page(path).links
            if tag != "a" and not url.startswith("data:")
        }
        assert sum((site[1] / name).stat().st_size for name in {path.name, *loads}) < 3e6, path.name


def test_broken_links_fail_the_build(tmp_path):
    (tmp_path / "source").mkdir()
    (tmp_path / "source/c.html").write_text('<a id="L-1"></a>')
    (tmp_path / "a.html").write_text(
        '<a href="b.html"></a><a href="#x"></a><img src="//host.invalid/a.png">'
        '<a href="source/c.html#L-1"></a><a href="source/c.html#L-2"></a>'
    )
    assert len(list(build_docs.problems(tmp_path))) == 5


@pytest.fixture
def lab(browser, tmp_path):
    """The address of the widgets' chapter, in a JupyterLab of its own."""
    notebook = nbformat.read(build_docs.NBS / "7_widgets.ipynb", 4)
    notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code"][:-2]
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
