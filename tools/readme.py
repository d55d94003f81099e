"""Write README.md and its figures from nbs/index.ipynb: `python tools/readme.py`.

`nbdev-readme` needs Quarto, and links to a hosted site. This one links to the notebooks.
"""

import base64
import json

import nbformat
from pages import COMPILING, DIRECTIVE, LINK, NBS, ROOT, directives_of


def atlas_picture() -> bytes:
    cells = nbformat.read(next(NBS.glob("*_atlas.ipynb")), 4).cells
    shown = (output.get("data", {}) for cell in cells for output in cell.get("outputs", ()))
    return base64.b64decode(next(data["image/png"] for data in shown if "image/png" in data))


def readme() -> dict[str, bytes]:
    """The README and its figures, by their paths."""
    parts, files = [], {}
    for cell in nbformat.read(NBS / "index.ipynb", 4).cells:
        directives = directives_of(cell.source)
        if cell.cell_type == "markdown":
            parts.append(LINK.sub(r"nbs/\g<0>", cell.source).replace("](images/", "](nbs/images/"))
        elif "hide" not in directives:
            # Imports join the code that follows them.
            before = parts.pop()[:-3] if parts[-1].startswith("```python") else "```python"
            parts.append(f"{before}\n{DIRECTIVE.sub('', cell.source)}\n```")
            for output in cell.outputs:
                data = output.get("data") or {"text/plain": output.text}
                if "image/png" in data:
                    name = f"nbs/images/readme-{len(files) + 1}.png"
                    files[name] = base64.b64decode(data["image/png"])
                    parts.append(f"![{json.loads(directives['fig-cap'])}]({name})")
                elif COMPILING not in data["text/plain"]:
                    parts.append(f"```\n{data['text/plain'].rstrip()}\n```")
    text = "\n\n".join(parts) + "\n"
    return files | {"nbs/images/particles.png": atlas_picture(), "README.md": text.encode()}


if __name__ == "__main__":
    for name, content in readme().items():
        (ROOT / name).write_bytes(content)
