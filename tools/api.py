"""The public names that the API index lists, and the reference entry of each."""

import ast
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import nbformat
from pages import NBS, is_exported, sources_of

INDEX = NBS / "reference/api.ipynb"
Definition = ast.FunctionDef | ast.ClassDef


class Name(NamedTuple):
    dotted: str  # as users write it, without "saftp."
    notebook: Path  # the one that defines it
    summary: str

    @property
    def bare(self) -> str:
        return self.dotted.rpartition(".")[2]


@cache
def public_names() -> list[Name]:
    (listing,) = (
        output.data["text/markdown"]
        for cell in nbformat.read(INDEX, 4).cells
        for output in cell.get("outputs", ())
    )
    rows = re.findall(r"(?m)^- \[`saftp\.(.*?)`\]\((.*?)#\w+\): (.*)", listing)
    return [Name(dotted, (INDEX.parent / link).resolve(), text) for dotted, link, text in rows]


def interface(node: Definition, lines: list[str]) -> Iterator[str]:
    """The lines of a definition that users need: signatures, docstrings and public fields."""
    first = min(part.lineno for part in [node, *node.decorator_list])
    has_doc = ast.get_docstring(node) is not None
    start = node.lineno if node.col_offset == 0 else first
    yield from lines[start - 1 : node.body[0].end_lineno if has_doc else node.body[0].lineno - 1]
    for member in node.body if isinstance(node, ast.ClassDef) else []:
        if isinstance(member, ast.AnnAssign) and not ast.unparse(member.target).startswith("_"):
            yield re.sub(r" = field\(.*?\)(?=  #|$)", "", lines[member.lineno - 1])
        elif isinstance(member, ast.FunctionDef) and not re.match(r"_(?!_init__)", member.name):
            yield from ("", *interface(member, lines))


def definitions(source: str) -> dict[str, Definition]:
    return {node.name: node for node in ast.parse(source).body if isinstance(node, Definition)}


def reference_section(notebook: Path) -> str:
    """An entry for each public name that it defines, in markdown."""
    code = "\n".join(filter(is_exported, sources_of(notebook, "code")))
    nodes, parts = definitions(code), []
    for name in (name for name in public_names() if name.notebook == notebook):
        text = "\n".join(interface(nodes[name.bare], code.splitlines()))
        parts += [f"### `saftp.{name.dotted}` {{#{name.bare}}}", f"```python\n{text}\n```"]
    return "\n\n".join(["## Reference", *parts]) if parts else ""
