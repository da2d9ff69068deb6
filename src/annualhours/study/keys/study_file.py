"""A study's YAML is read as validated settings, with errors that name the line and the key."""

import difflib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args, get_origin

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from annualhours.errors import InputError
from annualhours.reading.keys.values import CHOOSE, Quoted
from annualhours.study.keys.settings import Settings
from annualhours.text.byte_order import unicode_form

MOST_BYTES = 2_000_000
MOST_VALUES = 100_000
Place = tuple[str | int, ...]
EXPECTED = {
    "hours_per_unit": "a number above 0, or one for each task as {task: hours}",
    "demand": "a number of hours, or a share such as 5%",
    "short": "a rate of at least 0, or one for each task as {task: rate}",
    "year_max": "a number of hours or, in the contract, a share of at least 100%",
    "most_away": "a whole number of people, or a share such as 25%",
}


def read_settings(path: Path, overrides: Mapping[str, Any] | None = None) -> Settings:
    """Return the settings in a study file, with `overrides` merged into its keys."""
    lines: dict[Place, int] = {}
    return validate(merged(read_keys(path, lines), overrides or {}), str(path), lines)


def read_keys(path: Path, lines: dict[Place, int]) -> dict[str, Any]:
    """Return a study file's keys with every scalar as text, and fill `lines` with where each stands."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path}: a study file may hold at most {MOST_BYTES:,} bytes.")
        root = yaml.compose(study_text(path), yaml.SafeLoader)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not Unicode text. Save the study file as UTF-8.") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}, line {line}: not valid YAML: {error.problem}.") from None
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"{path}: is not a YAML study file.") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path}: is not a study: it needs keys such as demand and staff.")
    return dict(plain(root, (), lines, path))


def study_text(path: Path) -> str:
    """Return the text of a study file, in whichever form of Unicode it is saved."""
    data = path.read_bytes()
    return data.decode(unicode_form(data) or "utf-8")


def merged(keys: Any, override: Any) -> Any:
    """Return `keys` with the values of `override` in place, at any depth."""
    if isinstance(keys, Mapping) and isinstance(override, Mapping):
        return {**keys, **{key: merged(keys.get(key), value) for key, value in override.items()}}
    return override


def plain(node: yaml.Node, place: Place, lines: dict[Place, int], path: Path) -> Any:
    """Return a YAML node as lists, dicts and text, and fill `lines` with where each part stands.

    Scalars stay text until a key's type reads them, since YAML would turn 37:30 into 2250.
    """
    lines.setdefault(place, node.start_mark.line + 1)
    if len(lines) > MOST_VALUES or len(place) > 10:
        raise InputError(f"{path}: has over {MOST_VALUES:,} values, or nests them too deeply.")
    if isinstance(node, yaml.SequenceNode):
        return [plain(item, (*place, n), lines, path) for n, item in enumerate(node.value)]
    if not isinstance(node, yaml.MappingNode):
        if node.value == CHOOSE:
            raise InputError(
                f"{path}, line {node.start_mark.line + 1}: {place[-1] if isinstance(place[-1], str) else place[-2]} "
                f"still has {CHOOSE}. Replace that with one of the choices that the message gave."
            )
        in_quotes = getattr(node, "style", None) and place[:1] == ("extensions",)
        return (
            None if node.tag.endswith(":null") else Quoted(node.value) if in_quotes else node.value
        )
    keys: dict[str, Any] = {}
    for key, value in node.value:
        name = str(key.value)
        line = key.start_mark.line + 1
        if name in keys:
            raise InputError(f"{path}, line {line}: the key {name} is given twice.")
        lines[*place, name] = line
        keys[name] = plain(value, (*place, name), lines, path)
    return keys.pop("<<") | keys if isinstance(keys.get("<<"), dict) else keys


def validate(
    keys: Mapping[str, Any], label: str, lines: Mapping[Place, int] | None = None
) -> Settings:
    """Return the keys as settings, or raise an InputError whose messages begin with `label`."""
    try:
        return Settings.model_validate(keys)
    except ValidationError as error:
        faults = error.errors()
    # A misspelt key is one mistake, though it also leaves the right key missing.
    meant = {
        (*f["loc"][:-1], suggestion(f["loc"])) for f in faults if f["type"] == "extra_forbidden"
    }
    raise InputError(*(describe(f, label, lines or {}) for f in faults if f["loc"] not in meant))


def describe(fault: ErrorDetails, label: str, lines: Mapping[Place, int]) -> str:
    """Return one of pydantic's errors as a message that names the line, the key and the cause."""
    place = fault["loc"]
    kind = fault["type"]
    if place[2:4] in (("worked", 0), ("last_year", 0)) and place[:4] not in lines:
        place = place[:3] + place[4:]  # one timesheet, not in a list
    either = [n for n, key in enumerate(place[1:-1], 1) if key in EXPECTED and place[0] != "tables"]
    if kind == "extra_forbidden":
        guess = suggestion(place)
        known = ", ".join(keys_at(place[:-1]))
        cause = f"unknown key. Did you mean {guess}?" if guess else f"unknown key. Known: {known}."
    elif either:
        place = place[: either[0] + 1]
        cause = f"should be {EXPECTED[str(place[-1])]}."
    elif kind == "missing":
        cause = "this key is required."
    elif kind == "value_error":
        cause = re.sub(r"(?<!\?)$", ".", str(fault["ctx"]["error"]), count=1)
    elif kind in ("model_type", "dict_type"):
        cause = f"should hold keys and values, not {shown(fault['input'])}."
    elif place[:1] == ("gammas",) and len(place) > 1:
        cause = f"γ must be a number between 0 and 1, not {shown(fault['input'])}."
    else:
        cause = f"{fault['msg'].removeprefix('Input ')}, not {shown(fault['input'])}."
    line = next((lines[place[:n]] for n in range(len(place), 0, -1) if place[:n] in lines), None)
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place)[1:]
    return ", ".join(filter(None, [label, f"line {line}" if line else "", key])) + f": {cause}"


def shown(value: object) -> str:
    """Return a value as a message quotes it."""
    return "blank" if value is None else str(value)[:60]


def suggestion(place: Place) -> str | None:
    """Return the known key that is spelt most like an unknown one, or None if none is close."""
    return next(iter(difflib.get_close_matches(str(place[-1]), keys_at(place[:-1]), 1)), None)


def keys_at(place: Place) -> list[str]:
    """Return the keys that may stand at a place in the study."""
    model: Any = Settings
    named = False  # whether the next part is a name of the user's choosing
    for part in place:
        if named:
            named = False
        elif isinstance(part, str):
            annotation = model.model_fields[part].annotation
            model = nested_model(annotation)
            named = get_origin(annotation) is dict
    return list(model.model_fields)


def nested_model(annotation: Any) -> type[BaseModel] | None:
    """Return the group of keys that a type holds, such as Demand for list[Demand], or else None."""
    for option in (annotation, *get_args(annotation)):
        if isinstance(option, type) and issubclass(option, BaseModel):
            return option
    return None
