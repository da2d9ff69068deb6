"""A study's settings at each combination of its swept values."""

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
POINT, REPLICATE = "point", "replicate"  # columns beside the swept keys, which set nothing
Point = tuple[str, dict[str, Any]]  # a row of the design: its place in the file, and its values


def combinations(
    settings: Settings, label: str, points: Sequence[Point] = ()
) -> list[tuple[Swept, Settings]]:
    """The sweep, crossed with the design's points. One, with no values, if there is neither."""
    if not (settings.sweep or points):
        return [({}, settings)]
    if fault := settings.size_fault(len(points) or 1):
        raise InputError(f"{label}: {fault}.")
    keys = dict.fromkeys(settings.sweep, f"{label}, sweep")
    designed = list(points[0][1]) if points else []
    places = [place_of(key, settings, f"{label}, sweep") for key in keys]
    places += (place_of(key, settings, points[0][0].rpartition(", row")[0]) for key in designed)
    if len(set(places)) < len(places):
        raise InputError(
            f"{label}, sweep{' and design' * bool(points)}: two keys name the same setting."
        )
    found = []
    for values in itertools.product(*settings.sweep.values()):
        for number, (row, point) in enumerate(points or [(f"{label}, sweep", {})], 1):
            read, own = varied(settings, dict(zip(keys, values, strict=True)) | point, row)
            order = {key: read[key] for key in keys} | ({POINT: number} if points else {})
            found.append((order | read, own))
    for key in (*keys, *designed):
        kinds, where = {type(swept[key]) for swept, _ in found}, keys.get(key, f"{label}, design")
        if str in kinds and len(kinds) > 1:
            raise InputError(f"{where}.{key}: give all values in hours, or all as shares.")
        for swept, _ in (
            found if len(kinds) > 1 else ()
        ):  # an extension's may be 2 here and 2.5 there
            swept[key] = float(swept[key])
        if len({swept[key] for swept, _ in found}) < len(settings.sweep.get(key, ())):
            raise InputError(f"{where}.{key}: a value is given more than once.")
    return found


def keys_in(swept: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are keys of the study."""
    return {key: value for key, value in swept.items() if key not in (POINT, REPLICATE)}


def varied(settings: Settings, values: Mapping[str, Any], label: str) -> tuple[Swept, Settings]:
    """The values as read, and the settings with them in place."""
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
    own = validate(keys, f"{label} at {settings_at(values)}")
    read = {key: value_at(own, place) for key, place in places.items()}
    for key, value in read.items():
        if type(value) not in (int, float) and not re.fullmatch(r"[\d.]+ ?%", str(value)):
            raise InputError(f"{label}.{key}: only numbers can be swept, not {values[key]}.")
    return read, own


def place_of(key: str, settings: Settings, label: str) -> Place:
    """An item of a list is `rolling_limits[2]`, from 1 as in messages. A sole item needs no number."""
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
    value: Any = settings
    with suppress(AttributeError, LookupError, TypeError):
        for part in place:
            value = getattr(value, str(part)) if isinstance(value, BaseModel) else value[part]
        return value
    return None
