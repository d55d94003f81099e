"""The package as a whole: its imports and its command."""

import ast
import doctest
import inspect
import re
import subprocess
import sys
from dataclasses import fields, is_dataclass
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import public_api

import saftp

PACKAGE = Path(saftp.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): ast.parse(path.read_bytes())
    for path in PACKAGE.rglob("*.py")
    if path not in (PACKAGE / "__init__.py", PACKAGE / "_modidx.py")
}


def imports(module):
    """The (module, name) pairs of this package that a module imports, anywhere in it."""
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            for alias in node.names if source.startswith("saftp") else []:
                yield (f"saftp.{alias.name}", "") if source == "saftp" else (source, alias.name)


def test_no_imports_run_in_a_circle():
    graph = {m.removesuffix(".__init__"): {source for source, _ in imports(m)} for m in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_private_means_private_in_the_model_and_the_simulation():
    guarded = ("saftp._base.", "saftp.model.", "saftp.mc.")
    for module, tree in MODULES.items():
        borrowed = {(m, name) for m, name in imports(module) if name.startswith("_")}
        assert not [pair for pair in borrowed if pair[0].startswith(guarded)], module
        if module.startswith(guarded):
            reached = [
                ast.unparse(node)
                for node in ast.walk(tree)
                if isinstance(node, ast.Attribute)
                and re.fullmatch(r"_(?!_|replace$)\w+", node.attr)
                and ast.unparse(node.value) not in ("self", "super()")
            ]
            assert not reached, module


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


def test_computing_loads_no_matplotlib():
    code = """
import sys, saftp
theory = saftp.SAFTP(saftp.stick())
theory.state(0.3).bonding.to_frame(), saftp.phase_diagram(theory, points=2).to_frame()
saftp.ternary_diagram, saftp.Kikuchi, saftp.mc, saftp.exact, saftp.studies
assert "matplotlib" not in sys.modules
"""
    result = run("-c", code)
    assert result.returncode == 0, result.stderr


def test_examples_in_help(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    modules = map(import_module, public_api.public_modules())
    results = [doctest.testmod(module, extraglobs={"saftp": saftp}) for module in modules]
    assert sum(r.attempted for r in results) > 5 and not any(r.failed for r in results)


def test_help_is_complete():
    gaps = []
    for module in map(import_module, public_api.public_modules()):
        for name in getattr(module, "__all__", ()):
            item = getattr(module, name)
            if getattr(item, "__module__", "") not in {module.__name__} - {"saftp.errors"}:
                continue
            # A chapter's code has its example on the page, and a sentence for its help.
            sections = [] if ".textbook." in module.__name__ else ["Examples", "Returns", "Raises"]
            needed = sections[:1]
            if inspect.isfunction(item):
                parameters = inspect.signature(item).parameters
                needed = [*sections[: 3 if parameters else 2], *parameters]
            elif is_dataclass(item):
                names = {field.name for field in fields(item) if not field.name.startswith("_")}
                needed += names - {"flags", "made_from", "mixture", "theory", "sites"}
            words = set(re.findall(r"\w+", item.__doc__))
            gaps += [f"{module.__name__}.{name}: {word}" for word in needed if word not in words]
    assert gaps == []


def test_command_line(tmp_path):
    assert "--out DIR" in run("-m", "saftp", "--help").stdout
    (tmp_path / "file").touch()
    refused = run("-m", "saftp", "--out", str(tmp_path / "file"))
    assert refused.returncode == 1 and refused.stderr.startswith("cannot write to")


def test_only_one_figure(tmp_path):
    assert run("-m", "saftp", "--out", str(tmp_path), "--only", "soft_modes").returncode == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["soft_modes.csv", "soft_modes.png"]
    assert "invalid choice" in run("-m", "saftp", "--only", "modes").stderr
