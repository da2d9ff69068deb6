"""A snapshot of a study's keys, files and code lets a later run tell what has changed.

A job's settings are checksums, which say only that something differs. So its receipt also names the
snapshot of the run that made it. Snapshots serve the wording alone, and never decide what is done.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from annualhours.fingerprints.checksums import checksum, file_checksum
from annualhours.pipeline import receipts
from annualhours.results.store import write_bytes
from annualhours.study.keys.settings import Settings

FOLDER = f"{receipts.STATE}/snapshots"
DIGITS = 12  # of each checksum
MOST_UNUSED = 30  # snapshots, before those that no receipt names are deleted
LONGEST_VALUE = 40  # characters, up to which a changed key's values are shown


class KeyChange(NamedTuple):
    """One key of the study has another value than it had. None stands for a key that is not given."""

    place: tuple[str | int, ...]
    old: Any
    new: Any

    def __str__(self) -> str:
        steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in self.place)
        key = "".join(steps)[1:]
        values = [shown(self.old), shown(self.new)]
        return key if max(map(len, values)) > LONGEST_VALUE else f"{key} ({' to '.join(values)})"


class Snapshot(NamedTuple):
    """A snapshot holds a study's keys, and a checksum of each of its files and of each part of the code."""

    keys: dict[str, Any]
    files: dict[str, str]
    code: dict[str, str]

    @classmethod
    def of(
        cls, settings: Settings, home: Path, files: Iterable[str], code: Mapping[str, bytes]
    ) -> "Snapshot":
        """Return the snapshot of these keys, of these files in `home` as they are now, and of this code."""
        return cls(
            settings.model_dump(mode="json", exclude_unset=True),
            {name: str(file_checksum(home / name))[:DIGITS] for name in files},
            {name: checksum(text)[:DIGITS] for name, text in code.items()},
        )

    @classmethod
    def read(cls, output: Path, name: str | None) -> "Snapshot | None":
        """Return the snapshot that a receipt names, or None if it names none or the file is lost."""
        stored = receipts.read(output / FOLDER / name) if name else {}
        return cls(**stored) if set(stored) == set(cls._fields) else None

    def keep(self, output: Path) -> str:
        """Store this snapshot among the results, and return its name."""
        data = json.dumps(self._asdict()).encode()
        name = checksum(data)[:DIGITS]
        if self.read(output, name) is None:
            write_bytes(output / FOLDER / name, data)
        return name

    def changes_since(self, earlier: "Snapshot") -> list[object]:
        """Return the keys, the files and the code that have changed, in that order."""
        keys = self.changed_keys(earlier)
        return [*keys, *self.changed_files(earlier), *self.changed_code(earlier)]

    def changed_keys(self, earlier: "Snapshot") -> list[KeyChange]:
        return list(differences(earlier.keys, self.keys))

    def changed_files(self, earlier: "Snapshot") -> list[str]:
        """Return the files that both snapshots have, with other contents. A new file comes with a new key."""
        return [name for name, now in self.files.items() if earlier.files.get(name, now) != now]

    def changed_code(self, earlier: "Snapshot") -> list[str]:
        return [name for name, now in self.code.items() if earlier.code.get(name) != now]


def differences(old: Any, new: Any, place: tuple[str | int, ...] = ()) -> Iterator[KeyChange]:
    """Yield the innermost keys that differ. A list of values, or one of another length, is one key."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from differences(old.get(key), new.get(key), (*place, key))
    elif is_list_of_entries(old) and is_list_of_entries(new) and len(old) == len(new):
        for n, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, (*place, n))
    elif old != new:
        yield KeyChange(place, old, new)


def is_list_of_entries(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def undone(keys: Mapping[str, Any], changes: Iterable[KeyChange]) -> dict[str, Any]:
    """Return a copy of the study's keys in which these have their old values again."""
    copy: dict[str, Any] = json.loads(json.dumps(keys))
    for change in changes:
        holder: Any = copy
        for step in change.place[:-1]:
            holder = holder[step]
        if change.old is None:
            del holder[change.place[-1]]
        else:
            holder[change.place[-1]] = change.old
    return copy


def shown(value: object) -> str:
    """Return a key's value much as a study file has it."""
    if isinstance(value, list):
        return f"[{', '.join(map(shown, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {shown(item)}" for key, item in value.items()) + "}"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "not given" if value is None else str(value)


def clear_unused(output: Path) -> None:
    """Delete the snapshots that no receipt names, once they may be many."""
    if len(stored := list(output.glob(f"{FOLDER}/*"))) > MOST_UNUSED:
        files = (output / receipts.STATE).rglob("*.json")
        named = {receipts.read(file).get("snapshot") for file in files}
        for file in (file for file in stored if file.name not in named):
            file.unlink()
