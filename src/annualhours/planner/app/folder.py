"""This reads and writes a study's folder for the page. It overwrites nothing unseen, and writes nothing outside."""

import itertools
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import yaml

from annualhours.errors import InputError
from annualhours.fingerprints.checksums import checksum
from annualhours.planner.app.study_text import Change, changed
from annualhours.planner.handout.personal import file_names
from annualhours.planner.handout.saving import write_new
from annualhours.planner.next_year.readings import FileTop, reading_of
from annualhours.reading.keys.sources import (
    Absences,
    Demand,
    Staff,
    Timesheet,
    one_or_several,
)
from annualhours.reading.words.vocabulary import NEWEST_WORDS
from annualhours.results.store import write_bytes
from annualhours.study.carried_over import RECORD_FILE, TableReading, record_in
from annualhours.study.keys.settings import Settings
from annualhours.study.keys.study_file import plain, read_keys, validate
from annualhours.text.byte_order import unicode_form

Place = tuple[str | int, ...]
KEPT = ".annualhours"
HANDED_OUT = "handed-out"
SECTIONS = ("calendar", "contract", "days", "leave", "rolling_limits", "long_weeks", "export")
# The page cannot point a study at a file, other than by an upload.
READING_KEYS = {
    *Demand.model_fields,
    *Staff.model_fields,
    *Absences.model_fields,
    *Timesheet.model_fields,
} - {
    "file",
    "name",
    *Staff.TABLES,
}
LISTS = ("worked", "last_year")  # a file is added to these, and never takes another's place
PROPOSED_FROZEN_WEEKS = 3  # or the first replan would change next week's days for nearly everyone
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".ics")
EMPTY_STUDY = """# Every key is described in config/README.md of annualhours.
output: results/study
written_for: "{release}"
calendar:
  start: {year}-01-01
  end: {year}-12-31
demand:
  - name: forecast
staff:
  - name: team
figures: false
# HiGHS is free for any use. The licence that comes with Gurobi is not for production.
solver:
  name: highs
"""


class Outdated(InputError):
    """This error says that what the page shows is no longer what is stored."""


def studies_in(root: Path) -> list[str]:
    """Return the paths of the studies in a folder, and then of those in the folders within it."""
    found = []
    for path in (path for depth in range(4) for path in sorted(root.glob("*/" * depth + "*.y*ml"))):
        name = path.relative_to(root).as_posix()
        if path.resolve().is_relative_to(root) and not re.search(r"(^|/)\.", name):
            with suppress(InputError):
                if path.name == "study.yaml" or {"demand", "staff"} <= read_keys(path, {}).keys():
                    found.append(name)
    return found


def start_empty(root: Path) -> None:
    """Write a study for next year that has no tables yet."""
    write_new(
        root,
        {
            "study.yaml": EMPTY_STUDY.format(
                year=date.today().year + 1, release=NEWEST_WORDS
            ).encode()
        },
    )


def value_at(keys: Any, place: Sequence[str | int]) -> Any:
    """Return the value at a place among a study's keys, or None if there is none."""
    try:
        for key in place:
            keys = (one_or_several(keys) if isinstance(key, int) else keys)[key]
    except (LookupError, TypeError):
        return None
    return keys


def role_at(place: Sequence[str | int]) -> str:
    """Return the key that says what the table at a place is for, such as demand or worked."""
    return str(place[2] if len(place) > 2 else place[0])


def file_of(entry: Any) -> str | None:
    """Return the file that a table's entry names, whether by its path alone or with keys."""
    file = entry.get("file") if isinstance(entry, dict) else entry
    return file if isinstance(file, str) else None


class Folder:
    """This is one study file, in or below the folder that the page was opened on."""

    def __init__(self, root: Path, study: str) -> None:
        self.root = root
        self.path = root / study
        self.home = self.path.parent

    def inside(self, *names: str | Path) -> Path:
        """Return a path from the study's folder, or raise an InputError if it leads outside the page's."""
        if not (path := self.home.joinpath(*names)).resolve().is_relative_to(self.root):
            raise InputError(
                f"{Path(*names)}: leads outside {self.root}, where the page does not go."
            )
        return path

    @property
    def version(self) -> str:
        """Return a checksum of the study file."""
        return checksum(str(self.path).encode(), self.path.read_bytes())

    @property
    def keys(self) -> dict[str, Any]:
        return read_keys(self.path, {})

    def output(self, settings: Settings) -> Path:
        """Return the study's folder for results, or one within the page's folder if that lies outside."""
        with suppress(InputError):
            return self.inside(settings.output_folder(self.path))
        return self.inside("results", self.path.stem)

    def places(self) -> Iterator[tuple[Place, str | None]]:
        """Yield the place of each table that the study can have, with its file or None. A list has a place too."""
        keys = self.keys
        for section, tables in (("demand", ()), ("staff", Staff.TABLES)):
            for n in range(len(keys[section]) if isinstance(keys.get(section), list) else 0):
                for place in ((section, n), *((section, n, table) for table in tables)):
                    entry = value_at(keys, place)
                    if place[-1] in LISTS:
                        yield place, None
                        yield from (
                            ((*place, k), file_of(each))
                            for k, each in enumerate(one_or_several(entry))
                        )
                    else:
                        yield place, file_of(entry)

    def stamp(self) -> str:
        """Return a checksum that changes with the study file and its tables, and with last year's."""
        marks = self.marks()
        with suppress(InputError, OSError):
            if record := record_in(self.home):
                marks += Folder(self.root, str(record.last_study(self.home))).marks()
        return checksum(repr(marks).encode())

    def marks(self) -> list[object]:
        """Return the study file's version, and the time and size of each file that goes with it."""
        marks: list[object] = [self.version]
        with suppress(InputError):
            for file in filter(None, [*(file for _, file in self.places()), RECORD_FILE]):
                with suppress(OSError, ValueError):
                    status = (self.home / file).stat()
                    marks.append((file, status.st_mtime_ns, status.st_size))
        return marks

    def expect(self, version: str) -> None:
        """Raise Outdated unless the study file is the one that the page has seen."""
        if version != self.version:
            raise Outdated(
                f"{self.path.name} was changed outside this page, so nothing was saved. "
                "The page now shows those changes."
            )

    def edit(self, changes: list[Change], version: str) -> None:
        """Make changes that the page asks for, if they are to keys that it may set."""
        tables = [place for place, _ in self.places()]
        for place, value in ((tuple(place), value) for place, value in changes):
            of_table = place[:-1] in tables and place[-1] in READING_KEYS
            removal = place in tables and len(place) > 2 and value is None
            if not (
                of_table
                or removal
                or (place[0] in SECTIONS and all(isinstance(key, str) for key in place))
            ):
                raise InputError(f"{'.'.join(map(str, place))}: cannot be set from the page.")
        self.write(changes, version)

    def write(self, changes: list[Change], version: str) -> None:
        """Make changes to the study file, or raise an InputError if they would bring a new fault."""
        self.expect(version)
        text, keys = self.with_changes(changes)
        if new := faults(keys) - faults(self.keys):
            raise InputError(*sorted(new))
        self.expect(version)
        write_bytes(self.inside(self.path.resolve()), text.encode())

    def with_changes(self, changes: list[Change]) -> tuple[str, dict[str, Any]]:
        """Return the text and the keys that the study file would have after these changes."""
        data = self.path.read_bytes()
        text = changed(data.decode(unicode_form(data) or "utf-8").removeprefix("\ufeff"), changes)
        return text, plain(yaml.compose(text, yaml.SafeLoader), (), {}, self.path)

    def keep(self, name: str, data: bytes, within: str = "") -> str:
        """Store a file under this name, or the next that is free. Return its path as the study names it."""
        stem, dot, suffix = re.split(r"[/\\]", name)[-1].rpartition(".")
        stem = file_names([stem])[0]
        for n in itertools.count(1):
            path = self.inside(within, f"{stem}{f' ({n})' * (n > 1)}{dot}{suffix.lower()}")
            if not path.exists() and not path.is_symlink():
                write_bytes(path, data)
            if path.is_file() and path.read_bytes() == data:
                break
        return path.relative_to(self.home).as_posix()

    def upload(self, place: Place, name: str, data: bytes, version: str) -> None:
        """Store a file as one of the study's tables. The file that it replaces stays in the folder."""
        if place not in dict(self.places()):
            raise InputError("The study has no such table.")
        if not name.lower().endswith(SUFFIXES):
            raise InputError(
                f"{name}: is not a table. Give a file that ends in {', '.join(SUFFIXES)}."
            )
        self.expect(version)
        file = self.keep(name, data)
        if place[2:3] and place[2] in LISTS:
            self.add_to_list(place[:3], file, version)
        else:
            self.replace_table(place, file, version)

    def last_years_readings(self) -> list[TableReading]:
        """Return how the files of earlier years were read, if this year was opened from one."""
        record = record_in(self.home)
        return record.readings if record else []

    def replace_table(self, place: Place, file: str, version: str) -> None:
        """Put a file in a table's place. The first of its kind is read as its like was in an earlier year."""
        entry = value_at(self.keys, place)
        keys = {}
        if readings := self.last_years_readings():
            top = FileTop(self.home, file)
            if top.checksums.isdisjoint(FileTop(self.home, file_of(entry) or "").checksums):
                keys = top.keys_from(readings, role_at(place))
        settled = entry if isinstance(entry, dict) else {}
        keys = {key: value for key, value in keys.items() if key not in settled}
        self.write(
            [((*place, key), value) for key, value in ({"file": file} | keys).items()], version
        )

    def add_to_list(self, place: Place, file: str, version: str) -> None:
        """Add a file to a list of tables, to be read like the last one that has the same headings."""
        entries = one_or_several(value_at(self.keys, place))
        if file in map(file_of, entries):
            raise InputError(f"{file}: is among these files already, so nothing was added.")
        role = role_at(place)
        with_keys = (entry for entry in entries if isinstance(entry, dict) and file_of(entry))
        readings = [reading_of(self.home, role, entry) for entry in with_keys]
        readings = [*self.last_years_readings(), *readings]
        keys = FileTop(self.home, file).keys_from(readings, role) if readings else {}
        self.write([((*place, len(entries)), {"file": file} | keys if keys else file)], version)

    def recall(self, name: str) -> dict[str, Any]:
        """Return something that the page remembers beside the study."""
        path = self.inside(KEPT, f"{self.path.stem}.{name}.json")
        try:
            return dict(json.loads(path.read_bytes())) if path.exists() else {}
        except (TypeError, ValueError):
            raise InputError(
                f"{path}: is damaged. Move it away, and the page goes on without it."
            ) from None

    def remember(self, name: str, value: dict[str, Any]) -> None:
        """Store something beside the study, for `recall`."""
        write_bytes(self.inside(KEPT, f"{self.path.stem}.{name}.json"), json.dumps(value).encode())

    def follow_handouts(self) -> None:
        """Make what was last handed out the previous plan, so that new plans stay close to it.

        The first time, the next few weeks are frozen too, unless the study says how many are.
        """
        if waiting := (handed := self.recall("handed-out")).get("waiting"):
            staff = [value_at(entry, ["name"]) for entry in self.keys["staff"]]
            changes: list[Change] = [
                (("staff", staff.index(name), key), value)
                for name, file in waiting.items()
                if name in staff
                for key, value in (("previous_plan", file), ("leave_reopened", None))
            ]
            changes += (
                (("staff", n, "frozen_weeks"), PROPOSED_FROZEN_WEEKS)
                for n, entry in enumerate(self.keys["staff"])
                if staff[n] in waiting and not {"previous_plan", "frozen_weeks"} & entry.keys()
            )
            self.write(changes, self.version)
            self.remember("handed-out", handed | {"waiting": {}})


def faults(keys: dict[str, Any]) -> set[str]:
    """Return the faults of these keys, as if the two tables that every study needs were there already."""
    for section in ("demand", "staff"):
        for entry in keys[section] if isinstance(keys.get(section), list) else ():
            if isinstance(entry, dict):
                entry.setdefault("file", "none")
    try:
        validate(keys, "")
    except InputError as error:
        return set(error.problems)
    return set()
