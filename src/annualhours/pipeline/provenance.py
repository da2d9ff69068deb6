"""A run records which code it used, and warns when edits to a clone would go unused."""

import json
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from annualhours.fingerprints.code import files_within
from annualhours.locations import PACKAGE, bundled
from annualhours.version import __version__

PACKAGES = ("gurobipy", "highspy", "numpy", "pandas", "pyarrow", "snakemake")


@cache
def versions() -> dict[str, str]:
    """Return the versions of Python and of the packages that results can depend on."""
    found = {"python": platform.python_version(), "annualhours": __version__}
    for package in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


@cache
def git_state(root: Path) -> dict[str, Any] | None:
    """Return the commit of the clone at `root`, or else the one that pip installed, or else None."""

    def git(*words: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(root), *words]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    with suppress(OSError, subprocess.CalledProcessError):
        if (root / ".git").exists():
            changes = git("status", "--porcelain", "--", "src", "workflow", "config", "Snakefile")
            return {"commit": git("rev-parse", "HEAD"), "modified": bool(changes)}
    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = json.loads(
            metadata.distribution("annualhours").read_text("direct_url.json") or "{}"
        )
        return {"commit": origin["vcs_info"]["commit_id"], "modified": False}
    return None


def unused_edits(clone: Path, workflow_too: bool = False) -> str | None:
    """Return a warning if a clone differs from the code that is running, or else None."""
    pairs = [(clone / "src/annualhours", PACKAGE), (clone / "workflow", bundled("workflow"))]
    if not pairs[0][0].is_dir():
        return None
    for cloned, used in pairs[: 1 + workflow_too]:
        # An installed package holds the workflow, the paper's study and the example too.
        names = {file.name for folder in (cloned, used) for file in folder.glob("*")}
        places = names - {"workflow", "config", "examples"}
        if cloned.resolve() != used and texts(cloned, places) != texts(used, places):
            return (
                f"{cloned} differs from the installed code in {used}, so its edits would be ignored. "
                f"In {clone}, run: pip install --editable ."
            )
    return None


def texts(folder: Path, places: set[str]) -> list[bytes]:
    """Return the content of each file of code among the named files and folders of `folder`."""
    return [file.read_bytes() for file in files_within(folder / place for place in places)]
