"""What a notebook looks like on the site, and index.ipynb as the README."""

import ast
import base64
import json
import re
from collections.abc import Iterable, Iterator
from itertools import starmap
from pathlib import Path
from typing import Any

import nbformat

ROOT = Path(__file__).resolve().parent.parent
NBS = ROOT / "nbs"
LINK = re.compile(r"(?<=\]\()[\w./-]+\.ipynb")
# A notebook's part of the book is the digit that its path starts with.
PARTS = (
    "Model",
    "Theory",
    "Phases",
    "Simulation",
    "Exact results",
    "Results",
    "Studies",
    "Reference",
)
NOTEBOOKS = [
    NBS / "index.ipynb",
    *sorted(p for p in NBS.glob("[0-9]*/**/*.ipynb") if ".ipynb_" not in str(p)),
    *sorted(NBS.glob("[0-9]*.ipynb")),
]
FURTHER, INSIDE = 30, 50  # the sidebar folds away the notebooks from these numbers on
_LINES = (NBS / "addresses.txt").read_text("utf-8").splitlines()[1:]
ADDRESSES = {NBS / f"{path}.ipynb": names for path, *names in map(str.split, _LINES)}
DIRECTIVE = re.compile(r"(?m)^#\| *([\w-]+):? *(.*)\n?")
SLOW_MARK = re.compile(r"(?m)^#\| *slow\n")  # on a cell that only `make test-slow` runs
COMPILING = "saftp is compiling"
Definition = ast.FunctionDef | ast.ClassDef


def plain_path(notebook: Path) -> list[str]:
    """Its folders and its name, without the numbers that order them."""
    return [re.sub(r"^\d+_", "", name) for name in notebook.relative_to(NBS).with_suffix("").parts]


def page_names(notebook: Path) -> list[str]:
    """The address of its page, and then any others that lead there."""
    return ADDRESSES.get(notebook, ["-".join(plain_path(notebook))])


def module_of(notebook: Path) -> str:
    """The module that it exports, if any."""
    found = re.search(r'"#\| default_exp ([\w.]+)', notebook.read_text("utf-8"))
    return found[1] if found else ""


def has_slow_cells(notebook: Path) -> bool:
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    return any(SLOW_MARK.search("".join(cell["source"])) for cell in cells)


def is_private(module: str) -> bool:
    return "._" in f".{module}"


def number(notebook: Path) -> int:
    """Its place in its part. A module outside the folders comes last among its like."""
    if notebook.parent != NBS:
        return int(notebook.name[:2])
    return INSIDE if is_private(module_of(notebook)) else FURTHER - 1


def is_inside(notebook: Path) -> bool:
    """Whether this is machinery, rather than a chapter."""
    return number(notebook) >= INSIDE


def short_path() -> list[Path]:
    """The chapters that the README numbers."""
    text = "\n".join(cell.source for cell in nbformat.read(NBS / "index.ipynb", 4).cells)
    return [NBS / link for link in re.findall(r"(?m)^\d+\. \[.*?\]\((.*?)\)", text)]


def section(title: str, paths: Iterable[Path], *folded: Any) -> dict[str, Any]:
    pages = [f"{page_names(path)[0]}.ipynb" for path in paths]
    return {"section": title, "contents": pages + [each for each in folded if each["contents"]]}


def sidebar() -> list[Any]:
    """The order of the Next arrow: the short path, each part's other chapters, the machinery."""
    first, parts, machinery = short_path(), [], {}
    for digit, part in enumerate(PARTS, 1):
        paths = [p for p in NOTEBOOKS if str(p.relative_to(NBS)).startswith(str(digit))]
        chapters = sorted((p for p in paths if not is_inside(p) and p not in first), key=number)
        further = section("Further", sorted(p for p in chapters if number(p) >= FURTHER))
        parts.append(section(part, (p for p in chapters if number(p) < FURTHER), further))
        for path in filter(is_inside, paths):
            folder = ": ".join(plain_path(path)[:-1]).replace("_", " ") or "saving"
            machinery.setdefault(folder, []).append(path)
    inside = section("Machinery", [], *starmap(section, machinery.items()))
    return ["index.ipynb", section("A short path", first), *parts, inside]


def interface(node: Definition, lines: list[str]) -> Iterator[str]:
    """The lines of a definition that users need: signatures, docstrings and public fields."""
    first = min(part.lineno for part in [node, *node.decorator_list])
    has_doc = ast.get_docstring(node) is not None
    start = node.lineno if isinstance(node, ast.ClassDef) else first
    yield from lines[start - 1 : node.body[0].end_lineno if has_doc else node.body[0].lineno - 1]
    for member in node.body if isinstance(node, ast.ClassDef) else []:
        if isinstance(member, ast.AnnAssign) and not ast.unparse(member.target).startswith("_"):
            yield re.sub(r" = field\(.*?\)(?=  #|$)", "", lines[member.lineno - 1])
        elif isinstance(member, ast.FunctionDef) and not re.match(r"_(?!_init__)", member.name):
            yield from ("", *interface(member, lines))


def folded(summary: str, code: str) -> Any:
    return nbformat.v4.new_code_cell(f'#| code-fold: true\n#| code-summary: "{summary}"\n{code}')


def source_link(module: str, name: str) -> Any:
    """A link to a definition, on the page of its module's source."""
    text = (ROOT / "saftp" / f"{module.replace('.', '/')}.py").read_text("utf-8")
    line = next(node.lineno for node in ast.parse(text).body if getattr(node, "name", "") == name)
    link = f'<a href="source/saftp.{module}.html#L-{line}">Source of <code>{name}</code></a>'
    return nbformat.v4.new_markdown_cell(f'<p class="source-link">{link}</p>')


def is_exported(source: str) -> bool:
    """Whether this code goes into the package."""
    return bool(dict(DIRECTIVE.findall(source)).keys() & {"export", "exporti", "exports"})


def is_example(source: str) -> bool:
    """Whether a chapter shows this code for the reader to copy."""
    directives = dict(DIRECTIVE.findall(source))
    unseen = is_exported(source) or directives.keys() & {"hide", "default_exp"}
    return not unseen and directives.get("echo") != "false"


def site_cells(cell: Any, module: str, inside: bool) -> Iterator[Any]:
    """A chapter shows its examples and the public interface. An inside page shows all its code."""
    if cell.cell_type == "markdown":
        yield cell
        return
    cell.source = SLOW_MARK.sub("", cell.source)
    directives, code = dict(DIRECTIVE.findall(cell.source)), DIRECTIVE.sub("", cell.source)
    if "default_exp" in directives or (directives.keys() & {"hide", "exporti"} and not inside):
        return
    if not is_exported(cell.source) and "hide" not in directives:
        if caption := directives.get("fig-cap"):  # it doubles as the text alternative
            alt = " ".join(json.loads(caption)) if caption.startswith("[") else json.loads(caption)
            cell.source = f"#| fig-alt: {json.dumps(alt, ensure_ascii=False)}\n{cell.source}"
        yield cell
        return
    defined = [node for node in ast.parse(code).body if isinstance(node, Definition)]
    is_public = not is_private(module)
    public = [node for node in defined if is_public and not node.name.startswith("_")]
    if public:
        yield nbformat.v4.new_markdown_cell("".join(f'<span id="{n.name}"></span>' for n in public))
    if "exports" in directives and not any("\n" in ast.get_docstring(node) for node in public):
        yield nbformat.v4.new_code_cell(code)
        return
    if inside or (defined and not is_public):
        yield folded(f"Source: {', '.join(node.name for node in defined) or 'set-up'}", code)
    for node in public:
        yield folded(f"Reference: {node.name}", "\n".join(interface(node, code.splitlines())))
        yield source_link(module, node.name)


def read(path: Path) -> Any:
    """A notebook, without the line that only its first run prints."""
    notebook = nbformat.read(path, 4)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        cell.outputs = [out for out in cell.outputs if COMPILING not in out.get("text", "")]
    return notebook


def write_page(path: Path, folder: Path) -> None:
    """Write the notebook that the renderer should see."""
    notebook = read(path)
    title, description, rest = re.fullmatch(
        r"(?s)# (.*?)\n\n> (.*?)(?:\n\n(.*))?", notebook.cells[0].source
    ).groups()
    front = f"---\n{json.dumps({'title': title, 'description': description})}\n---"
    module = module_of(path)
    cells = [nbformat.v4.new_raw_cell(front), nbformat.v4.new_markdown_cell(rest or "")]
    notebook.cells = cells + [
        new for cell in notebook.cells[1:] for new in site_cells(cell, module, is_inside(path))
    ]
    text = LINK.sub(
        lambda m: f"{page_names((path.parent / m[0]).resolve())[0]}.ipynb",
        nbformat.writes(notebook),
    )
    (folder / f"{page_names(path)[0]}.ipynb").write_text(text, "utf-8")


def readme() -> dict[str, bytes]:
    """The README and its figures, by their paths."""
    parts, files = [], {}
    for cell in read(NBS / "index.ipynb").cells:
        directives = dict(DIRECTIVE.findall(cell.source))
        if cell.cell_type == "markdown":
            parts.append(LINK.sub(r"nbs/\g<0>", cell.source).replace("](images/", "](nbs/images/"))
        elif "hide" not in directives:
            parts.append(f"```python\n{DIRECTIVE.sub('', cell.source)}\n```")
            for output in cell.outputs:
                data = output.get("data") or {"text/plain": output.text}
                if "image/png" in data:
                    name = f"nbs/images/readme-{len(files) + 1}.png"
                    files[name] = base64.b64decode(data["image/png"])
                    parts.append(f"![{json.loads(directives['fig-cap'])}]({name})")
                else:
                    parts.append(f"```\n{data['text/plain'].rstrip()}\n```")
    atlas = read(NBS / "7_studies/10_particles.ipynb").cells
    shown = (out.get("data", {}) for cell in atlas for out in cell.get("outputs", ()))
    picture = next(data["image/png"] for data in shown if "image/png" in data)
    files["nbs/images/particles.png"] = base64.b64decode(picture)
    return files | {"README.md": ("\n\n".join(parts) + "\n").encode()}
