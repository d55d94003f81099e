"""The book's notebooks: their order, their addresses on the site, and the kinds of their cells."""

import json
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NBS = ROOT / "nbs"
CHAPTERS = sorted(NBS.glob("[0-9][0-9]_*.ipynb"))
NOTEBOOKS = sorted(p for p in NBS.rglob("*.ipynb") if ".ipynb_checkpoints" not in p.parts)
LINK = re.compile(r"(?<=\]\()[\w./-]+\.ipynb")
DIRECTIVE = re.compile(r"(?m)^#\| *([\w-]+):? *(.*)\n?")
SLOW_MARK = re.compile(r"(?m)^#\| *slow\n")  # on a cell that only `make test-slow` runs
COMPILING = "saftp is compiling"  # a line that only a notebook's first run prints


def name_of(notebook: Path) -> str:
    """Its path in nbs/, without the suffix."""
    return notebook.relative_to(NBS).with_suffix("").as_posix()


def address_of(notebook: Path) -> str:
    """Its page on the site. nbdev drops a chapter's number."""
    return re.sub(r"^\d+_", "", name_of(notebook)) + ".html"


def module_of(notebook: Path) -> str:
    """The module that it exports, if any."""
    found = re.search(r'"#\| default_exp ([\w.]+)', notebook.read_text("utf-8"))
    return found[1] if found else ""


def is_private(module: str) -> bool:
    return "._" in f".{module}"


def old_addresses(notebook: Path) -> list[str]:
    """The addresses of earlier releases that lead to its page."""
    rows = map(str.split, (ROOT / "tools/addresses.txt").read_text("utf-8").splitlines()[1:])
    return [f"{old}.html" for name, *olds in rows if name == name_of(notebook) for old in olds]


def sources_of(notebook: Path, kind: str) -> list[str]:
    """The text of its "code" or "markdown" cells."""
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == kind]


def directives_of(source: str) -> dict[str, str]:
    return dict(DIRECTIVE.findall(source))


def has_slow_cells(notebook: Path) -> bool:
    return any(map(SLOW_MARK.search, sources_of(notebook, "code")))


def is_exported(source: str) -> bool:
    """Whether this code goes into the package."""
    return bool(directives_of(source).keys() & {"export", "exporti", "exports"})


def is_shown(source: str) -> bool:
    """Whether the site shows this code unfolded, for the reader to copy."""
    directives = directives_of(source)
    unseen = directives.keys() & {"export", "exporti", "hide", "default_exp"}
    return not unseen and directives.get("echo") != "false"
