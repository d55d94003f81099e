import hashlib
import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


class Resuming:
    """Notes each test that passes, and leaves those out until a source or a test changes."""

    def __init__(self, config):
        patterns = ["saftp/**/*.py", "saftp/**/*.saftp", "tests/*.py", "nbs/**/*.ipynb"]
        files = sorted(path for pattern in patterns for path in ROOT.glob(pattern))
        digest = hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()
        self.notes, self.is_worker = (
            config.cache.mkdir("passed") / digest,
            hasattr(config, "workerinput"),
        )

    def pytest_collection_modifyitems(self, config, items):
        passed = self.notes.read_text("utf-8").splitlines() if self.notes.exists() else []
        done = [item for item in items if item.nodeid.partition("@")[0] in passed]
        for item in done:
            item.add_marker(pytest.mark.skip(reason="it has passed on these sources"))

    def pytest_runtest_logreport(self, report):
        if report.when == "call" and report.passed and not self.is_worker:
            with self.notes.open("a", encoding="utf-8") as file:
                print(report.nodeid.partition("@")[0], file=file)


def pytest_addoption(parser):
    parser.addoption("--resume", action="store_true", help=Resuming.__doc__)


@pytest.hookimpl(trylast=True)
def pytest_configure(config):
    if config.getoption("resume"):
        config.pluginmanager.register(Resuming(config))


@pytest.fixture(autouse=True, scope="session")
def own_cache(tmp_path_factory):
    """So that every run tests the solver, and leaves the user's folder alone."""
    os.environ["SAFTP_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(autouse=True)
def close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")


@pytest.fixture(scope="module")
def browser():
    from browsers import chromium  # only these tests need playwright

    with chromium() as launched:
        yield launched
