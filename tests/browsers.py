"""A headless Chromium for the tests that need one."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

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


@contextmanager
def chromium():
    path = need("chromium", os.environ.get("SAFTP_CHROMIUM") or shutil.which("chromium"))
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=QUIET) as launched,
    ):
        yield launched
