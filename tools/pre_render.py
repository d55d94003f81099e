"""Quarto runs this in _proc/ before it renders: what nbdev's copy of a notebook still lacks.

nbdev keeps those copies between builds, so preparing one twice must change nothing.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import yaml
from api import definitions, reference_section
from pages import CHAPTERS, COMPILING, NBS, directives_of, is_exported, old_addresses

KATEX = "katex@0.16.22"
IMAGE = re.compile(r"(?m)^!\[(.*)\]\([^)]*\)$")
JUPYTER_WIDGET = "application/vnd.jupyter.widget-view+json"
WIDGET = re.compile(r'(?m)^<div data-play="(\w+)"')


def fetch_katex(folder: Path) -> None:
    """Put KaTeX in the site, so that its equations need no network."""
    npm = shutil.which("npm") or sys.exit("building the site needs npm, to fetch KaTeX")
    with tempfile.TemporaryDirectory() as scratch:
        install = [npm, "install", "--silent", "--ignore-scripts", "--prefix", scratch, KATEX]
        subprocess.run(install, check=True)
        package = Path(scratch, "node_modules/katex")
        unused = shutil.ignore_patterns("*.ttf", "*.woff", "*.mjs", "*.md", "contrib")
        shutil.copytree(package / "dist", folder, ignore=unused)
        shutil.copy(package / "LICENSE", folder)


def write_if_changed(path: Path, text: str) -> None:
    """A preview renders again whenever a file is written."""
    if not path.exists() or path.read_text("utf-8") != text:
        path.write_text(text, "utf-8")


def write_widget_data(folder: Path) -> None:
    import play  # it loads the package, which most pages can do without

    folder.mkdir(exist_ok=True)
    for name, script in play.scripts().items():
        write_if_changed(folder / f"{name}.js", script)


def cell_options(source: str, in_chapter: bool) -> dict[str, Any]:
    """Quarto's options for a code cell, from its text before nbdev removed the directives."""
    directives = directives_of(source)
    if caption := directives.get("fig-cap"):  # it doubles as the text alternative
        return {"fig-alt": json.loads(caption)}
    if is_exported(source) and not in_chapter:
        summary = f"Source: {', '.join(definitions(source)) or 'imports and constants'}"
        return {"code-fold": "show" if "exports" in directives else True, "code-summary": summary}
    return {}


def added(name: str, markdown: str) -> list[Any]:
    return [nbformat.v4.new_markdown_cell(markdown, id=f"site-{name}")] if markdown else []


def download_line(chapter: Path) -> str:
    # Quarto would take an href to a notebook for a page, so post_render.py writes it.
    link = f'<a data-download="notebooks/{chapter.name}">Download it</a>'
    return (
        f'<p class="download">This chapter is the notebook <code>nbs/{chapter.name}</code>. '
        f"{link} and run it wherever saftp is installed.</p>"
    )


def script_tags(page: str) -> str:
    """The scripts of the widgets and sortable tables that a page holds."""
    widgets = [f"play/{name}" for name in WIDGET.findall(page)]
    scripts = ["assets/play"] * bool(widgets) + widgets + ["assets/table"] * ("sortable" in page)
    return "\n".join(f'<script defer src="/{script}.js"></script>' for script in scripts)


def with_aliases(front_matter: str, notebook: Path) -> str:
    fields = next(yaml.safe_load_all(front_matter))
    if addresses := old_addresses(notebook):
        fields["aliases"] = [f"/{address}" for address in addresses]
    return f"---\n{yaml.safe_dump(fields, allow_unicode=True)}---"


def prepare(copy: Path, notebook: Path) -> bool:
    """Complete nbdev's copy of a notebook, and say whether it has widgets."""
    sources = {cell.id: cell.source for cell in nbformat.read(notebook, 4).cells}
    page, is_chapter = nbformat.from_dict(json.loads(copy.read_text("utf-8"))), notebook in CHAPTERS
    front, *cells = page.cells
    front.source, body = with_aliases("".join(front.source), notebook), []
    for cell in (cell for cell in cells if cell.id in sources):
        if cell.cell_type == "code":
            source = sources[cell.id]
            cell.metadata = cell_options(source, is_chapter)
            cell.outputs = [o for o in cell.outputs if COMPILING not in "".join(o.get("text", ""))]
            for output in cell.outputs:  # Quarto would load its viewer from another host
                output.get("data", {}).pop(JUPYTER_WIDGET, None)
            if is_chapter and is_exported(source):
                body += added(cell.id, "".join(f"[]{{#{name}}}" for name in definitions(source)))
        else:  # an image's caption is its text alternative too
            cell.source = IMAGE.sub(r'\g<0>{fig-alt="\1"}', "".join(cell.source))
        body.append(cell)
    text = "\n".join(sources.values())
    page.cells = [
        front,
        *added("download", download_line(notebook) if is_chapter else ""),
        *body,
        *added("reference", "" if is_chapter else reference_section(notebook)),
        *added("scripts", script_tags(text)),
    ]
    for cell in page.cells:  # Quarto loses the line breaks of a source that is one string
        cell.source = "".join(cell.source).splitlines(keepends=True)
    write_if_changed(copy, json.dumps(page, ensure_ascii=False))
    return bool(WIDGET.search(text))


if __name__ == "__main__":
    if not Path("katex").exists():
        fetch_katex(Path("katex"))
    inputs = map(Path, os.environ["QUARTO_PROJECT_INPUT_FILES"].splitlines())
    has_widgets = [prepare(copy, NBS / copy) for copy in inputs if copy.suffix == ".ipynb"]
    if any(has_widgets):
        write_widget_data(Path("play"))
