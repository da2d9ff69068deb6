"""The code that a job rests on is found from its imports, so that no list of files can fall behind."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from annualhours.fingerprints.checksums import checksum
from annualhours.locations import PACKAGE

CODE_FILES = (".py", ".smk", ".html", ".js", ".css", ".yaml", ".toml")
# Parsing every file would add half a second to each start. A test holds this to the real import graph.
IMPORT = re.compile(
    r"\n[ \t]*(?:from annualhours([\w.]*) import (\([^)]*\)|.*)|import annualhours([\w.]*))"
)
FOR_TYPES_ONLY = re.compile(r"\nif TYPE_CHECKING:(?:\n(?:[ \t].*)?(?=\n))+")


@cache
def modules() -> dict[str, Path]:
    """Return the package's files by what follows `annualhours` in an import, such as `.core.audit`."""
    found = {}
    for file in PACKAGE.rglob("*.py"):
        name = ".".join(["", *file.parts[len(PACKAGE.parts) :]])
        found[name.removesuffix(".py").removesuffix(".__init__")] = file
    del found[""]
    return found


def imported_by(text: str) -> set[Path]:
    """Return the package's files that this source imports, also within functions, but not for types alone."""
    found = set()
    for origin, names, module in IMPORT.findall(FOR_TYPES_ONLY.sub("", f"\n{text}")):
        found.add(origin or module)
        found.update(f"{origin}.{name}" for name in re.findall(r"\w+", names))
    return {modules()[name] for name in found if name in modules()}


@cache
def needs_of(file: Path) -> set[Path]:
    """Return what a module imports, its package, and the templates and word lists beside it.

    A module that imports by a computed name may need any file of its folder.
    """
    if file.suffix != ".py":
        return set()
    text = file.read_text(encoding="utf-8")
    if file.parent == PACKAGE:
        return imported_by(text)
    needs = imported_by(text) | {file.with_name("__init__.py")}
    if file.name == "__init__.py":
        beside = (path for path in file.parent.glob("*") if not (path / "__init__.py").exists())
        needs |= {path for path in files_within(beside) if path.suffix != ".py"}
    if "import_module" in text and re.search(r"\bimport_module\(", text):
        needs.update(file.parent.glob("*.py"))
    return needs


@cache
def files_behind(text: str) -> set[Path]:
    """Return every file of the package that this source needs, directly or not."""
    found: set[Path] = set()
    waiting = imported_by(text)
    while waiting:
        found |= waiting
        waiting = set().union(*map(needs_of, waiting)) - found
    return found


@cache
def code_checksum(text: str) -> str:
    """Return the checksum of all that this source needs of the package."""
    return checksum(*map(content_of, sorted(files_behind(text))))


@cache
def content_of(file: Path) -> bytes:
    return file.read_bytes()


def name_of(file: Path) -> str:
    """Return the name by which a file of the package is shown, such as annualhours/core/audit.py."""
    return file.relative_to(PACKAGE.parent).as_posix()


def package_files() -> list[Path]:
    """Return every file of the package's code, without the workflow and studies that an install adds."""
    places = (
        path for path in PACKAGE.iterdir() if path.is_file() or (path / "__init__.py").exists()
    )
    return files_within(places)


def files_within(places: Iterable[Path]) -> list[Path]:
    """Return the files of code among these files and in these folders."""
    files = (file for place in places for file in (place, *place.rglob("*")))
    return sorted(f for f in files if f.suffix in CODE_FILES or f.name == "Snakefile")
