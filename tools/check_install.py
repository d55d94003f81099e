"""Install saftp as a stranger would, in a new environment outside the checkout, and use it.

With no argument, from a wheel built from the sdist. `git` installs the last commit from a local
git URL, and `oldest` the wheel with the lowest versions that settings.ini allows.
"""

import os
import re
import stat
import subprocess
import sys
import tempfile
import venv
from configparser import ConfigParser
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CHECKS = """
import importlib.util, pathlib, saftp
from saftp import widgets
assert (pathlib.Path(saftp.__file__).parent / "py.typed").exists()
assert not any(map(importlib.util.find_spec, ["nbdev", "fastcore", "jupyter_core"]))
assert abs(saftp.mc.critical_point(saftp.stick(0), "contact").value - 1.7627) < 0.01
assert abs(saftp.exact.critical_point(saftp.stick(0), "contact").value - 1.7627) < 0.002
assert len(saftp.studies.atlas()) == 60 and saftp.studies.atlas_entry("A.A.").phases
assert not widgets.designer().message.value
"""


def requirements(mode: str, folder: Path) -> list[str]:
    if mode == "git":
        return [f"git+{ROOT.as_uri()}"]
    subprocess.run(
        [sys.executable, "-m", "build", "--outdir", folder, ROOT],
        check=True,
        stdout=subprocess.DEVNULL,
    )
    settings = ConfigParser()
    settings.read(ROOT / "settings.ini")
    lowest = settings["DEFAULT"]["requirements"].replace(">=", "==").split()
    return [*map(str, folder.glob("*.whl")), *(lowest if mode == "oldest" else [])]


def make_read_only(package: Path) -> None:
    """Stop anything from being cached in the package: also for root, who ignores permissions."""
    for folder in [package, *(p for p in package.iterdir() if p.is_dir())]:
        (folder / "__pycache__").touch()  # a file, in the way of the folder
        folder.chmod(stat.S_IRUSR | stat.S_IXUSR)


def check(mode: str, folder: Path) -> None:
    venv.create(folder / "env", with_pip=True)
    python = folder / "env/bin/python"
    subprocess.run(
        [python, "-m", "pip", "install", "--quiet", "--no-compile", *requirements(mode, folder)],
        check=True,
    )
    make_read_only(next(folder.glob("env/lib/*/site-packages/saftp")))
    env = os.environ | {"MPLBACKEND": "Agg", "XDG_CACHE_HOME": str(folder / "cache")}
    example = "\n".join(
        re.findall(r"(?s)```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"))
    )
    for arguments in (["-c", example + CHECKS], ["-m", "saftp", "--theory-only", "--quiet"]):
        subprocess.run([python, *arguments], cwd=folder, env=env, check=True)
    assert len(list(folder.glob("figures/*.png"))) == len(list(folder.glob("figures/*.csv"))) == 4
    print(f"The {mode} install works.")


if __name__ == "__main__":
    mode = sys.argv[1] if sys.argv[1:] else "wheel"
    if mode not in ("wheel", "git", "oldest"):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        check(mode, Path(scratch))
