"""This gives the public holidays of a country or region."""

from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from annualhours.reading.keys.calendar import NATIONAL

if TYPE_CHECKING:
    from holidays import HolidayBase

CATEGORIES = {"SE": ("public", "de_facto")}  # Sweden's three eves count as holidays for leave
FEW_EXCEPTIONS = {"FR"}  # its regions in the library are only Alsace-Moselle and those overseas


class Holiday(NamedTuple):
    day: int  # its ordinal
    name: str
    in_place_of: int | None  # it is off only for those who do not work on that weekday


def listed(place: str, years: range, observed: bool = True) -> "HolidayBase":
    import holidays  # slow to load

    country, _, part = place.partition("-")
    return holidays.country_holidays(
        country,
        subdiv=None if part in ("", NATIONAL) else part,
        years=years,
        observed=observed,
        categories=CATEGORIES.get(country),
    )


@cache
def holidays_of(place: str, years: range) -> list[Holiday]:
    wider = range(years.start - 1, years.stop + 1)  # New Year's Day may be observed in December
    kept, actual = listed(place, wider), listed(place, wider, observed=False)
    found = []
    for day, name in sorted(kept.items()):
        replaced = [
            original.toordinal()
            for original in actual
            if day not in actual
            and original in kept
            and abs((original - day).days) < 8
            and any(part in name for part in actual.get_list(original))
        ]
        found.append(Holiday(day.toordinal(), name, next(iter(replaced), None)))
    return found


@cache
def regions_with_more(place: str, year: int) -> list[str]:
    """Return some regions of a country, if most have holidays that the whole country lacks."""
    if "-" in place or place in FEW_EXCEPTIONS:
        return []
    national = listed(place, years := range(year, year + 1))
    regions = [f"{place}-{part}" for part in national.subdivisions[:30]]
    more = [region for region in regions if set(listed(region, years)) - set(national)]
    return more if 2 * len(more) > len(regions) else []
