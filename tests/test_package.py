"""The package as a whole: its imports and its command."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import saftp

PACKAGE = Path(saftp.__file__).parent
MAY_USE = {
    "theory": set(),
    "phases": {"theory"},
    "mc": set(),
    "exact": set(),
    "studies": {"theory", "phases", "mc", "exact"},
    "widgets": {"theory", "phases", "mc"},
    "__main__": {"studies"},
}


def imports(path):
    package = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = (
                [f"saftp.{alias.name}" for alias in node.names] if module == "saftp" else [module]
            )
            yield from (name for name in names if name.startswith("saftp."))


def test_imports_run_one_way():
    graph = {}
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        if parts != ("__init__",):
            graph[".".join(["saftp", *parts]).removesuffix(".__init__")] = used = set(imports(path))
            layers = {name.split(".")[1] for name in used} & MAY_USE.keys()
            assert layers <= MAY_USE.get(parts[0], set()) | {parts[0]}, path
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def run(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True)


def test_importing_is_light_and_leaves_matplotlib_alone():
    code = """
import sys, saftp
assert not {"numba", "pandas", "matplotlib"} & set(sys.modules)
import matplotlib
before = matplotlib.rcParams.copy()
from saftp import *
saftp.mc, saftp.exact, saftp.studies, saftp.widgets
assert repr(matplotlib.rcParams) == repr(before) and "nbdev" not in sys.modules
"""
    result = run("-c", code)
    assert result.returncode == 0, result.stderr


def test_command_line(tmp_path):
    assert "--out DIR" in run("-m", "saftp", "--help").stdout
    (tmp_path / "file").touch()
    refused = run("-m", "saftp", "--out", str(tmp_path / "file"))
    assert refused.returncode == 1 and refused.stderr.startswith("cannot write to")
