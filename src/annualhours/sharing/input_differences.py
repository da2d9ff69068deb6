"""Two runs may differ in what went into them: keys, tables, extensions and versions."""

import difflib
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from annualhours.pipeline.study_record import Record
from annualhours.text.phrases import abridged, plain

A_FILE = "..."  # stands for a file's name, since files are compared by their content
MOST_EDITED_LINES = 8
LONGEST_VALUE = 100


@dataclass(frozen=True)
class InputDifferences:
    """Each field has a line for each thing of its kind that differs between runs A and B."""

    keys: list[str]
    tables: list[str]
    extensions: list[str]
    versions: list[str]

    @property
    def same_study(self) -> bool:
        """Return whether both runs were asked the same question."""
        return not (self.keys or self.tables or self.extensions)


@dataclass(frozen=True)
class InputFile:
    """This is a file that a run read. `text` is given for an extension's code."""

    name: str
    checksum: str | None
    text: str | None


def compare_inputs(first: Record, second: Record) -> InputDifferences:
    """Return what differs between the records of two runs. Folders and the solver's name do not count."""
    versions = list(key_differences(versions_of(first), versions_of(second)))
    if first.get("code_sha256") != second.get("code_sha256") or "code_sha256" not in first:
        first, second = with_current_keys(first), with_current_keys(second)
    if len({first.get("code_sha256"), second.get("code_sha256")} - {None}) == 2:
        versions.append("the code that reads and solves a study is not the same")
    first_keys, first_files = keys_and_files(first)
    second_keys, second_files = keys_and_files(second)
    tables: list[str] = []
    extensions: list[str] = []
    for role in first_files | second_files:
        pair = first_files.get(role), second_files.get(role)
        is_code = any(file and file.text is not None for file in pair)
        (extensions if is_code else tables).extend(file_differences(role, *pair))
    keys = list(key_differences(first_keys, second_keys))
    return InputDifferences(keys, tables, extensions, versions)


def versions_of(record: Record) -> dict[str, str]:
    """Return the versions of a run's packages, and the commit of its code where that is known."""
    git = record.get("git")
    commit = {"commit": git["commit"][:10] + " with edits" * git["modified"]} if git else {}
    return dict(record["versions"] | commit)


def with_current_keys(record: Record) -> Record:
    """Return a record whose study has the keys that later releases added, at their defaults."""
    from annualhours.study.keys.settings import Settings  # slow to load, and seldom needed

    with suppress(ValueError):  # a later release's keys are compared as they are
        return record | {"study": Settings.model_validate(record["study"]).model_dump(mode="json")}
    return record


def keys_and_files(record: Record) -> tuple[dict[str, Any], dict[str, InputFile]]:
    """Return a study's keys without the names of files, and its files by the key that names each.

    A file that no key names, such as a module beside an extension, is listed under its own name.
    """
    texts = record.get("extensions", {})
    known = {
        PurePosixPath(name): InputFile(name, checksum, texts.get(name))
        for name, checksum in record["sha256"].items()
    }
    files: dict[str, InputFile] = {}

    def without_files(value: Any, key: str) -> Any:
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            named = key in ("demand", "staff")
            value = {f"[{item['name'] if named else n}]": item for n, item in enumerate(value, 1)}
        if isinstance(value, dict):
            return {name: without_files(item, joined(key, name)) for name, item in value.items()}
        if isinstance(value, str) and (file := file_named(value, key, known)):
            files[key.removesuffix(".file")] = file
            return A_FILE
        return value

    keys = without_files(record["study"], "")
    keys["output"] = keys["solver"]["name"] = None
    for path, file in known.items():
        if file not in files.values():
            role = path.name
            while role in files:
                role = f"another {role}"
            files[role] = file
    return keys, files


def file_named(value: str, key: str, known: dict[PurePosixPath, InputFile]) -> InputFile | None:
    """Return the file that a key's value names, or None if it names none that the run read."""
    path = PurePosixPath(value)
    if path in known:
        return known[path]
    if key.startswith("published."):  # earlier releases had no checksum of these
        return InputFile(value, None, None)
    if key.startswith("extensions."):  # its code decides from which folder a path starts
        return next((file for other, file in known.items() if other.name == path.name), None)
    return None


def joined(key: str, name: str) -> str:
    """Return the name of a key within another, such as `contract.week_max` or `demand[low]`."""
    return f"{key}.{name}" if key and not name.startswith("[") else key + name


def key_differences(first: Any, second: Any, key: str = "") -> Iterator[str]:
    """Yield a line for each key whose value differs, and one for a whole group that only one side has."""
    if isinstance(first, dict) and isinstance(second, dict):
        for name in first | second:
            yield from key_differences(first.get(name), second.get(name), joined(key, name))
    elif {type(first), type(second)} == {dict, list} and [] in (first, second):
        yield from key_differences(first or {}, second or {}, key)
    elif first != second and written(first) != written(second):
        yield f"{key}: {shortened(written(first))} -> {shortened(written(second))}"


def written(value: Any) -> str:
    """Return a value much as a study file has it."""
    if value in (None, "", [], {}):
        return "not set"
    if isinstance(value, dict):
        given = {name: item for name, item in value.items() if item not in (None, "", [], {})}
        return "{" + ", ".join(f"{name}: {written(item)}" for name, item in given.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(written, value)) + "]"
    return str(value).lower() if isinstance(value, bool) else plain(value)


def shortened(text: str) -> str:
    """Return text that is cut off if it would not fit on a line."""
    return text if len(text) <= LONGEST_VALUE else text[: LONGEST_VALUE - 3] + "..."


def file_differences(role: str, first: InputFile | None, second: InputFile | None) -> list[str]:
    """Return the lines that say how the files differ which two runs had in the same role."""
    names = " and ".join(dict.fromkeys(file.name for file in (first, second) if file))
    heading = names if role == PurePosixPath(names).name else f"{role}, {names}"
    if not (first and second):
        return [f"{heading}: only {'A' if first else 'B'} has it"]
    if first.text is not None and second.text is not None:
        edits = edited_lines(first.text, second.text)
        return [f"{heading}:", *(f"  {line}" for line in edits)] if edits else []
    if first.checksum and second.checksum and first.checksum != second.checksum:
        return [f"{heading}: the content differs"]
    return []


def edited_lines(first: str, second: str) -> list[str]:
    """Return the lines of code that only A has, marked with -, and those that only B has, with +."""
    patch = difflib.unified_diff(first.splitlines(), second.splitlines(), n=0, lineterm="")
    lines = list(patch)[2:]  # the first two name the files
    return abridged([line for line in lines if not line.startswith("@@")], MOST_EDITED_LINES)


def written_value(record: Record, key: str) -> Any:
    """Return the value in a run's study of a key such as `rolling_limits[2].average`, or else None."""
    value: Any = record["study"]
    if key.startswith("generate."):
        value = next((entry for entry in value["demand"] if entry.get("generate")), None)
    with suppress(LookupError, TypeError):
        for name, number in re.findall(r"([^.\[\]]+)(?:\[(\d+)\])?", key):
            value = value[name]
            if isinstance(value, list):
                value = value[int(number or 1) - 1]
        return value if isinstance(value, int | float | str) else None
    return None
