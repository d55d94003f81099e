"""Build _docs/ and README.md from the notebooks' stored outputs, with smalldocs."""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import play
import yaml
from pages import NBS, NOTEBOOKS, ROOT, page_names, readme, sidebar, write_page
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer
from smalldocs import layout, site

OUT = ROOT / "_docs"


def sub(path: Path, pattern: str, replacement: str) -> None:
    path.write_text(re.sub(pattern, replacement, path.read_text("utf-8")), "utf-8")


def render(scratch: Path, out: Path) -> list[str]:
    """Render the pages into `out`, and return the renderer's warnings."""
    source = scratch / "site"
    source.mkdir()
    for notebook in NOTEBOOKS:
        write_page(notebook, source)
    add_sources(source)
    shutil.copy(NBS / "styles.css", source)
    shutil.copytree(NBS / "images", source / "images")
    config = yaml.safe_load((ROOT / "_quarto.yml").read_text("utf-8"))
    config["project"]["resources"] = ["source"]
    config["website"]["sidebar"]["contents"] = sidebar()
    (source / "_quarto.yml").write_text(yaml.safe_dump(config), "utf-8")
    warnings = site.build(source, quiet=True).warnings
    shutil.rmtree(out, ignore_errors=True)
    shutil.move(source / config["project"]["output-dir"], out)
    return list(warnings)


def make_offline(scratch: Path, out: Path) -> None:
    """Serve KaTeX from the site instead of a CDN, and drop the theme's web fonts."""
    npm = shutil.which("npm") or sys.exit("building the site needs npm, to fetch KaTeX")
    katex = layout.KATEX.split("/")[-2]  # katex@x.y.z
    subprocess.run(
        [npm, "install", "--silent", "--ignore-scripts", "--prefix", scratch, katex], check=True
    )
    skip = shutil.ignore_patterns("*.ttf", "*.woff", "*.mjs")
    shutil.copytree(scratch / "node_modules/katex/dist", out / "site_libs/katex", ignore=skip)
    shutil.copy(scratch / "node_modules/katex/LICENSE", out / "site_libs/katex")
    for page in out.glob("*.html"):
        sub(page, re.escape(layout.KATEX), "site_libs/katex")
    for sheet in out.rglob("*.css"):
        sub(sheet, r"@import url\(https://[^)]*\);", "")


def add_widgets(out: Path) -> None:
    """Give each page the scripts of the widgets and sortable tables that it holds."""
    (out / "play").mkdir()
    for script in ("play.js", "table.js"):
        shutil.copy(NBS / script, out / "play")
    for name, script in play.scripts().items():
        (out / f"play/{name}.js").write_text(script, "utf-8")
    for page in out.glob("*.html"):
        if names := re.findall(r'<div data-play="(\w+)"', page.read_text("utf-8")):
            tags = "".join(f'<script src="play/{name}.js"></script>' for name in ["play", *names])
            sub(page, "</body>", tags + "</body>")
        if re.search(r'<table[^>]* class="[^"]*sortable', page.read_text("utf-8")):
            sub(page, "</body>", '<script src="play/table.js"></script></body>')


def add_sources(folder: Path) -> None:
    """Write each module as a page, with an anchor for each line."""
    (folder / "source").mkdir()
    for path in ROOT.glob("saftp/**/*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        if module != "saftp._modidx":
            look = HtmlFormatter(full=True, title=module, lineanchors="L", encoding="utf-8")
            page = highlight(path.read_text("utf-8"), PythonLexer(), look)
            (folder / f"source/{module}.html").write_bytes(page)


class Page(HTMLParser):
    """The anchors, links and loaded resources of one page."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.ids: set[str | None] = set()
        self.links: list[tuple[str, str]] = []
        self.unlabelled = 0
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        found = dict(attrs)
        self.ids.add(found.get("id"))
        self.links += [(tag, url) for key in ("href", "src") if (url := found.get(key))]
        self.unlabelled += tag == "img" and not found.get("alt")


def problems(out: Path) -> Iterator[str]:
    """Broken links and anchors, requests to other hosts, and figures without a description."""
    read = cache(Page)
    for path in out.glob("*.html"):
        name, page = path.name, read(path)
        if page.unlabelled:
            yield f"{name}: {page.unlabelled} figure(s) without a caption"
        for tag, link in page.links:
            url = urlsplit(link)
            target = unquote(url.path).removeprefix("./") or name
            if url.netloc and tag != "a":
                yield f"{name}: loads {link} from another host"
            elif url.scheme or url.netloc:
                continue
            elif not (out / target).exists():
                yield f"{name}: broken link {link}"
            elif (
                url.fragment
                and target.endswith(".html")
                and unquote(url.fragment) not in read(out / target).ids
            ):
                yield f"{name}: broken anchor {link}"


def build(out: Path) -> list[str]:
    """Build the site in `out`, and return what is wrong with it."""
    with tempfile.TemporaryDirectory() as scratch:
        warnings = render(Path(scratch), out)
        make_offline(Path(scratch), out)
    add_widgets(out)
    for first, *others in map(page_names, NOTEBOOKS):
        for name in others:
            shutil.copy(out / f"{first}.html", out / f"{name}.html")
    return [*warnings, *problems(out)]


if __name__ == "__main__":
    for name, content in readme().items():
        (ROOT / name).write_bytes(content)
    if found := build(OUT):
        sys.exit("\n".join(found))
    print(f"Built {OUT.name}/. To read it: python3 -m http.server --bind 127.0.0.1 -d {OUT.name}")
