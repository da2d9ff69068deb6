"""A sweep or a design gives a study other settings at each combination of its values."""

import itertools
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from pydantic import BaseModel

from annualhours.errors import InputError
from annualhours.study.keys.settings import Settings
from annualhours.study.keys.study_file import Place, validate
from annualhours.text.phrases import settings_at

Swept = dict[str, float | str]  # text only for a share such as 5% where hours are meant otherwise
FIXED = (
    "calendar",
    "demand",
    "staff",
    "gammas",
    "solver",
    "export",
    "published",
    "sweep",
    "design",
    "labels",
    "tables",
)
# These columns stand beside the swept keys, and set nothing.
POINT = "point"
REPLICATE = "replicate"
Combination = tuple[Swept, Settings]  # swept values, and the settings with them in place
Point = tuple[str, dict[str, Any]]  # a row of the design: its place in the file, and its values


def combinations(settings: Settings, label: str, points: Sequence[Point] = ()) -> list[Combination]:
    """Return each combination of the sweep's values with each point of the design.

    A study with neither has one combination, which has no values.
    """
    if not (settings.sweep or points):
        return [({}, settings)]
    if fault := settings.size_fault(len(points) or 1):
        raise InputError(f"{label}: {fault}.")
    designed = list(points[0][1]) if points else []
    places = [place_of(key, settings, f"{label}, sweep") for key in settings.sweep]
    places += (place_of(key, settings, points[0][0].rpartition(", row")[0]) for key in designed)
    if len(set(places)) < len(places):
        raise InputError(
            f"{label}, sweep{' and design' * bool(points)}: two keys name the same setting."
        )
    found = []
    for values in itertools.product(*settings.sweep.values()):
        swept = dict(zip(settings.sweep, values, strict=True))
        for number, (row, point) in enumerate(points or [(f"{label}, sweep", {})], 1):
            read, changed = varied(settings, swept | point, row)
            order = {key: read[key] for key in swept} | ({POINT: number} if points else {})
            found.append((order | read, changed))
    for key in (*settings.sweep, *designed):
        place = f"{label}, {'sweep' if key in settings.sweep else 'design'}.{key}"
        give_one_type(key, [values for values, _ in found], place)
        if len({values[key] for values, _ in found}) < len(settings.sweep.get(key, ())):
            raise InputError(f"{place}: a value is given more than once.")
    return found


def give_one_type(key: str, rows: list[Swept], place: str) -> None:
    """Make all values of a swept key floats if only some are, and refuse a mix of hours and shares."""
    kinds = {type(row[key]) for row in rows}
    if len(kinds) == 1:
        return
    if str in kinds:
        raise InputError(f"{place}: give all values in hours, or all as shares.")
    for row in rows:  # an extension's setting may be 2 here and 2.5 there
        row[key] = float(row[key])


def keys_in(swept: Mapping[str, Any]) -> dict[str, Any]:
    """Return the swept values that set a key of the study, without `point` and `replicate`."""
    return {key: value for key, value in swept.items() if key not in (POINT, REPLICATE)}


def varied(settings: Settings, values: Mapping[str, Any], label: str) -> Combination:
    """Return the values as their keys read them, and the settings with them in place."""
    keys = settings.model_dump(exclude={"sweep"})
    places = {key: place_of(key, settings, label) for key in values}
    for key, (*path, last) in places.items():
        holder: Any = keys
        for part in path:
            if isinstance(part, str) and not isinstance(holder.get(part), dict | list):
                holder[part] = {}
            holder = holder[part]
        holder[last] = values[key]
        for entry in keys["demand"] if key.startswith("generate.") else ():
            name = str(places[key][3])
            if entry["generate"]:
                entry["generate"][name] = keys["demand"][path[1]]["generate"][name]
    changed = validate(keys, f"{label} at {settings_at(values)}")
    read = {key: value_at(changed, place) for key, place in places.items()}
    for key, value in read.items():
        if type(value) not in (int, float) and not re.fullmatch(r"[\d.]+ ?%", str(value)):
            raise InputError(f"{label}.{key}: only numbers can be swept, not {values[key]}.")
    return read, changed


def place_of(key: str, settings: Settings, label: str) -> Place:
    """Return the path through the settings to a swept key, or raise an InputError if there is none.

    An item of a list is written `rolling_limits[2]`, from 1. A sole item needs no number.
    """
    parts = re.findall(r"([^.\[\]]+)(?:\[(\d+)\])?", key)
    if (len(parts) < 2 and key != "demand_scale") or parts[0][0] in FIXED:
        raise InputError(
            f"{label}.{key}: cannot be swept. Name a number within a key, such as contract.week_max."
        )
    place: list[str | int] = []
    if parts[0][0] == "generate":  # of every generated pattern; this is the first
        generated = [n for n, entry in enumerate(settings.demand) if entry.generate]
        if not generated:
            raise InputError(f"{label}.{key}: no demand is generated.")
        place = ["demand", generated[0]]
    for name, number in parts:
        place.append(name)
        held = value_at(settings, tuple(place))
        items = len(held) if isinstance(held, list) else 0
        if isinstance(held, list) or number or name.isdigit():
            item = int(number) if number else int(items == 1)
            if not 1 <= item <= items:
                raise InputError(
                    f"{label}.{key}: name an item that the list has, counted from 1, "
                    "as in rolling_limits[1].average."
                )
            place.append(item - 1)
    return tuple(place)


def value_at(settings: Settings, place: Place) -> Any:
    """Return the value at a path through the settings, or None if there is none."""
    value: Any = settings
    with suppress(AttributeError, LookupError, TypeError):
        for part in place:
            value = getattr(value, str(part)) if isinstance(value, BaseModel) else value[part]
        return value
    return None
