import os
import tempfile

import pytest
from hypothesis import settings

# A numba cache for this run only: numba does not notice a changed callee in another module.
_cache = tempfile.TemporaryDirectory()
os.environ.setdefault("NUMBA_CACHE_DIR", _cache.name)
os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")
