"""New processes that start with the libraries loaded, and with nothing of saftp."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

LIBRARIES = """
fastcore.test ipywidgets matplotlib.backends.backend_agg matplotlib.pyplot nbformat pandas tqdm
numba.cpython.randomimpl numba.np.arraymath numba.np.linalg numba.np.ufunc numba.typed
scipy.interpolate scipy.ndimage scipy.optimize scipy.signal scipy.stats
statsmodels.nonparametric.smoothers_lowess
"""

if "forkserver" in multiprocessing.get_all_start_methods():
    CONTEXT = multiprocessing.get_context("forkserver")
    CONTEXT.set_forkserver_preload(LIBRARIES.split())
else:
    CONTEXT = multiprocessing.get_context("spawn")


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, CONTEXT) as process:
        return process.submit(function, *arguments).result()
