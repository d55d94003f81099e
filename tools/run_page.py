"""Run one notebook with its exercises: `python tools/run_page.py NOTEBOOK`.

The cells that the site shows unfolded get a namespace of their own, which is empty at first. So
they pass only if a reader could copy them. The other cells run beside them, and may use what they
define. The page of a private module is read with its source, and has one namespace.

A page runs in a temporary folder, with a copy of any `data` folder beside it. The kernels that it
exports are taken from the package, so export first.
"""

import __future__

import ast
import contextlib
import linecache
import os
import re
import shutil
import sys
import tempfile
import types
from importlib import import_module
from pathlib import Path
from typing import Any

from numba.extending import is_jitted
from pages import (
    SLOW_MARK,
    has_slow_cells,
    is_exported,
    is_private,
    is_shown,
    module_of,
    sources_of,
)


def show(value: Any) -> None:
    """Do what a notebook does with a cell's last value, and with its figures."""
    repr(value)
    for form in ("_repr_html_", "_repr_markdown_", "_repr_png_", "_repr_mimebundle_"):
        getattr(value, form, lambda: None)()
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        for number in pyplot.get_fignums():
            pyplot.figure(number).canvas.draw()
        pyplot.close("all")


def run_cell(source: str, name: str, namespace: dict[str, Any], flags: int) -> int:
    """Run a cell, and return the `__future__` flags that later cells inherit."""
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    tree, value = ast.parse(source), None
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    code = compile(tree, name, "exec", flags)
    exec(code, namespace)
    if last:
        value = eval(compile(ast.Expression(last.value), name, "eval", flags), namespace)
    show(None if source.rstrip().endswith(";") else value)
    return code.co_flags & __future__.annotations.compiler_flag


def share_kernels(namespace: dict[str, Any], module: str) -> None:
    """Swap a page's kernels for the package's copies, whose machine code is cached on disk."""
    own = {k: v for k, v in namespace.items() if getattr(v, "__module__", "") == "__main__"}
    if any(map(is_jitted, own.values())):
        exported = vars(import_module(f"saftp.{module}"))
        for name in own.keys() & exported.keys():
            # The class of a named tuple is part of a kernel's signature.
            if is_jitted(own[name]) or hasattr(own[name], "_fields"):
                namespace[name] = exported[name]


def run_cells(path: Path, slow: bool) -> None:
    texts = {kind: sources_of(path, kind) for kind in ("code", "markdown")}
    solutions = "".join(re.findall(r"(?s)<details>(.*?)</details>", "\n".join(texts["markdown"])))
    sources = texts["code"] + re.findall(r"(?s)```python\n(.*?)```", solutions)
    page = sys.modules["__main__"] = types.ModuleType("__main__")
    examples, flags = {"__name__": "__main__"}, 0
    quick = not slow and has_slow_cells(path)
    module = module_of(path)
    for number, source in enumerate(sources):
        # A solution may use what a slow cell defines, so the two are left out together.
        if quick and (SLOW_MARK.search(source) or number >= len(texts["code"])):
            continue
        name = f"{path.stem}, code cell {number + 1}"
        if is_shown(source) and not is_private(module):
            before = dict(examples)
            run_cell(source, name, examples, 0)
            vars(page).update({k: v for k, v in examples.items() if before.get(k, before) is not v})
        else:
            flags = run_cell(source, name, vars(page), flags)
            if is_exported(source):
                share_kernels(vars(page), module)


def run_page(path: Path, slow: bool = True) -> None:
    """Run a page, with or without the cells that are marked `#| slow`."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        if (data := path.with_name("data")).exists():
            shutil.copytree(data, "data")
        run_cells(path, slow)


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "Agg"
    run_page(Path(sys.argv[1]).resolve())
