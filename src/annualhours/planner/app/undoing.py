"""This tells which parts of a study differ between two states of its keys, and how to take each back."""

from collections.abc import Iterator
from typing import Any, TypedDict

from annualhours.planner.app.folder import LISTS, SECTIONS, file_of, value_at
from annualhours.planner.app.study_text import Change
from annualhours.planner.next_year.readings import HOW_READ
from annualhours.reading.keys.sources import Staff, one_or_several

# No account of the past depends on these, so they are never taken back.
HARMLESS = ("export", "rolling_limits", "long_weeks", "frozen_weeks", "week_bounds")
OF_STAFF_LIST = {"file", *HOW_READ}


class StudyPart(TypedDict):
    """This is a part of the study that is taken back as a whole: a rule, or a table with the keys for reading it."""

    place: list[str | int]  # ends in the file's name for one of a list, such as a timesheet
    was: Any
    now: Any
    position: int  # where one of a list stood


def parts_of(keys: dict[str, Any]) -> Iterator[tuple[tuple[str | int, ...], Any, int]]:
    """Yield the place, the value and the position in its list of each part of a study that can change the past."""
    for section in SECTIONS:
        if section not in HARMLESS and isinstance(keys.get(section), dict):
            yield from (((section, key), value, 0) for key, value in keys[section].items())
    for n, entry in enumerate(one_or_several(keys.get("staff"))):
        if not isinstance(entry, dict):  # the study's own reading gives the error
            continue
        yield ("staff", n), {key: entry[key] for key in entry if key in OF_STAFF_LIST}, 0
        for key, value in entry.items():
            if key in LISTS:
                for position, table in enumerate(one_or_several(value)):
                    yield ("staff", n, key, file_of(table) or ""), table, position
            elif key not in OF_STAFF_LIST and key not in HARMLESS:
                yield ("staff", n, key), value, 0


def changed_parts(before: dict[str, Any], now: dict[str, Any]) -> list[StudyPart]:
    """Return each part of the study that is not as it was `before`."""
    old, new = ({place: rest for place, *rest in parts_of(keys)} for keys in (before, now))
    parts = []
    for place in new | old:
        was, position = old.get(place, (None, 0))
        if was != (value := new.get(place, [None])[0]):
            parts.append(StudyPart(place=list(place), was=was, now=value, position=position))
    return parts


def as_they_stand(parts: list[StudyPart], keys: dict[str, Any]) -> list[StudyPart]:
    """Return the first of these parts for each place, with its present value, unless that is its old one again."""
    values = {place: value for place, value, _ in parts_of(keys)}
    first = {tuple(part["place"]): part for part in reversed(parts)}
    current = (
        StudyPart(
            place=part["place"], was=part["was"], now=values.get(place), position=part["position"]
        )
        for place, part in reversed(first.items())
    )
    return [part for part in current if part["was"] != part["now"]]


def taken_back(parts: list[StudyPart], keys: dict[str, Any]) -> list[Change]:
    """Return the changes that give these parts their old values, and leave every other key as it is."""
    changes: list[Change] = []
    lists: dict[tuple[str | int, ...], list[Any]] = {}
    for part in parts:
        place = tuple(part["place"])
        if place[0] == "staff" and len(place) == 2:
            changes += (((*place, key), part["was"].get(key)) for key in part["was"] | part["now"])
        elif len(place) == 4:
            tables = lists.setdefault(place[:3], list(one_or_several(value_at(keys, place[:3]))))
            tables[:] = [table for table in tables if file_of(table) != place[3]]
            if part["was"]:
                tables.insert(part["position"], part["was"])
        else:
            changes.append((place, part["was"]))
            if place[2:] == ("previous_plan",) and not part["was"]:  # these need one
                changes += (((*place[:2], key), None) for key in ("frozen_weeks", "leave_agreed"))
    return changes + [(place, tables or None) for place, tables in lists.items()]


def goes_with_list(part: StudyPart) -> bool:
    """Return whether a part is a staff list, or one of the tables in which the page keeps what a list lacked."""
    return part["place"][0] == "staff" and part["place"][2:] in (
        [],
        ["leavers"],
        ["earlier_contracts"],
        ["carried"],
    )


def is_table(part: StudyPart) -> bool:
    """Return whether a part is a file, and not a rule."""
    place = part["place"]
    return place[0] == "staff" and (len(place) == 2 or place[2] in Staff.TABLES)
