"""The link check of the rendered site."""

import os
from collections.abc import Iterator
from functools import cache
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from pages import NBS


class Page(HTMLParser):
    """The anchors, links and loaded resources of one page."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.ids: set[str | None] = {""}
        self.links: list[tuple[str, str]] = []
        self.unlabelled = 0
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        found = dict(attrs)
        self.ids.add(found.get("id"))
        self.links += [(tag, url) for key in ("href", "src") if (url := found.get(key))]
        self.unlabelled += tag == "img" and not found.get("alt")


def is_left_out(target: Path, site: Path) -> bool:
    """Whether this is a notebook that a build of only some folders did not render."""
    inside = os.path.relpath(target, site)
    return inside.startswith("internals/") and (NBS / inside).is_file()


def problems(site: Path) -> Iterator[str]:
    """Broken links and anchors, requests to other hosts, and figures without a description."""
    read, site = cache(Page), site.resolve()
    for path in site.rglob("*.html"):
        name, page = path.relative_to(site), read(path)
        if page.unlabelled:
            yield f"{name}: {page.unlabelled} figure(s) without a caption"
        for tag, link in page.links:
            url = urlsplit(link)
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            if url.netloc and tag != "a":
                yield f"{name}: loads {link} from another host"
            elif url.scheme or url.netloc or is_left_out(target, site):
                continue
            elif not target.exists():
                yield f"{name}: broken link {link}"
            elif target.suffix == ".html" and unquote(url.fragment) not in read(target).ids:
                yield f"{name}: broken anchor {link}"
