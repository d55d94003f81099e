"""Quarto runs this in _proc/ after it renders: downloads, names in the search, and checks."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

from api import Name, public_names
from links import problems
from pages import CHAPTERS, address_of

# Quarto adds two libraries from a CDN to any page with a table of pandas. No page uses them.
FROM_CDN = re.compile(
    r'<script src="https://[^>]*(?:require|jquery)[^>]*></script>'
    r"|<script[^>]*>define\('jquery'.*?</script>"
)


def search_entries(names: list[Name]) -> list[dict[str, str]]:
    """An entry for each public name. The search ranks a title or section that is the query first.

    Where names share their last part, as `binodal` and `mc.binodal` do, the shortest takes it.
    """
    entries, taken = [], set()
    for name in sorted(names, key=lambda n: (n.notebook in CHAPTERS, n.dotted.count("."))):
        href = f"{address_of(name.notebook)}#{name.bare}"
        entries.append(
            {
                "objectID": f"name:{name.dotted}",
                "href": href,
                "title": name.dotted,
                "section": "" if name.bare.lower() in taken else name.bare,
                "text": f"saftp.{name.dotted}: {name.summary}",
            }
        )
        taken.add(name.bare.lower())
    return entries


def add_names_to_search(index: Path) -> None:
    found = json.loads(index.read_text("utf-8"))
    sections = [entry for entry in found if not entry["objectID"].startswith("name:")]
    for entry in sections:  # the search puts a hit without an anchor before its page's better ones
        entry["href"] += "#title-block-header" * ("#" not in entry["href"])
    index.write_text(json.dumps(search_entries(public_names()) + sections), "utf-8")


if __name__ == "__main__":
    site = Path(os.environ["QUARTO_PROJECT_OUTPUT_DIR"])
    for page in map(Path, os.environ["QUARTO_PROJECT_OUTPUT_FILES"].splitlines()):
        html = FROM_CDN.sub("", page.read_text("utf-8"))
        page.write_text(html.replace("<a data-download=", "<a download href="), "utf-8")
    (site / "notebooks").mkdir(exist_ok=True)
    for chapter in CHAPTERS:
        shutil.copy(chapter, site / "notebooks")
    add_names_to_search(site / "search.json")
    if os.environ.get("QUARTO_PROJECT_RENDER_ALL") and (found := list(problems(site))):
        sys.exit("\n".join(found))
