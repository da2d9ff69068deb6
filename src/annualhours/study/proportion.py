"""Demand that is out of all proportion to the staff's hours was probably read in the wrong unit."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from annualhours.reading.demand.factors import ask_for_hours_per_unit
from annualhours.reading.demand.table import DemandTable
from annualhours.reading.keys.sources import Demand
from annualhours.reading.tables.headings import quoted
from annualhours.study.scenario import Scenario
from annualhours.text.phrases import hours

MOST_APART = 5  # the factor by which a staff may be too small or too large, and still be meant


class Proportion(NamedTuple):
    """This is a scenario's demand, and its staff's hours in the weeks that the demand covers."""

    demand: float
    contracted: float
    most: float

    @property
    def direction(self) -> int:
        """Return 1 if demand is far above the staff's hours, -1 if far below, and otherwise 0."""
        if self.demand > MOST_APART * self.most > 0:
            return 1
        # A staff with no contracted hours may well be used for a small part of its most.
        usual = self.contracted or self.most / MOST_APART**2
        return -1 if MOST_APART * self.demand < usual else 0


def proportion_of(scenario: Scenario, table: DemandTable) -> Proportion:
    """Return the scenario's hours. Demand that starts late meets only that share of the staff's."""
    problem = scenario.problem
    limits = problem.limits
    weeks = problem.demand.shape[1]
    share = 1 - np.clip((table.since - scenario.year.origin) // 7, 0, weeks - 1) / weeks
    most = np.minimum(limits.year_max, limits.week_max[:, -weeks:].sum(axis=1)).clip(min=0)
    contracted = limits.year_min.clip(0, most)
    return Proportion(
        float(problem.demand.sum()),
        float(problem.counts @ contracted * share),
        float(problem.counts @ most * share),
    )


def disproportion(entry: Demand, table: DemandTable, scenarios: Iterable[Scenario]) -> str | None:
    """Return a warning if the pattern is far too large in all of its scenarios, or far too small in all.

    An experiment that scales demand or staff far from the file's own figures gets none.
    """
    if table.options.unit_in_doubt:
        return None
    found = []
    for scenario in scenarios:
        scaled = proportion_of(scenario, table)
        unscaled = scaled._replace(demand=scaled.demand / (scenario.settings.demand_scale or 1))
        found.append((scaled, scenario))
        if not scaled.direction == unscaled.direction == found[0][0].direction != 0:
            return None
    # The scenario that comes nearest gives the figures.
    proportion, scenario = min(
        found, key=lambda pair: pair[0].direction * pair[0].demand / pair[0].most
    )
    wording = too_large if proportion.direction > 0 else too_small
    tasks = f"the demand for {quoted(scenario.problem.tasks[:5])}"
    return f"{table.options.label}: {tasks} comes to {hours(proportion.demand)}, " + " ".join(
        wording(entry, table, proportion, scenario.workforce.files.entry.file)
    )


def too_large(
    entry: Demand, table: DemandTable, proportion: Proportion, staff_file: str
) -> Iterable[str]:
    """Yield the sentences that compare a demand with the smaller staff, and say what could explain it."""
    times = proportion.demand / proportion.most
    yield f"{round(times, 1):,g} times the {hours(proportion.most)} that the staff can work."
    yield ask_of_unit(entry, "calls, orders or minutes", "0.05 for 3 minutes")
    yield f"If a row of {staff_file} stands for several people, give it a count."
    if entry.people_column:
        yield "If the amounts are those of all the people already, take out the key people_column."
    if entry.repeated == "sum" or entry.count_rows:
        yield "If only some of the rows are this staff's work, keep those with where."


def too_small(
    entry: Demand, table: DemandTable, proportion: Proportion, staff_file: str
) -> Iterable[str]:
    """Yield the sentences that compare a demand with the larger staff, and say what could explain it."""
    usual = proportion.contracted or proportion.most
    staff = "are contracted for" if proportion.contracted else "can work"
    percent = np.format_float_positional(
        100 * proportion.demand / usual, 2, fractional=False, trim="-"
    )
    yield f"only {percent}% of the {hours(usual)} that the staff {staff}."
    yield ask_of_unit(entry, "people, shifts or days", "8 for a shift")
    if multipliers := [
        name for name in table.options.multipliers if name not in table.options.written
    ]:
        yield f"If {quoted(multipliers[:1])} is the people that a row needs, name it under the key people_column."
    if narrowing := [key for key in ("where", "tasks") if getattr(entry, key)]:
        yield f"Check whether the key {' or '.join(narrowing)} leaves out too much."
    if entry.missing == "zero":
        yield "Check whether rows are lacking, which the key missing reads as no demand."
    yield f"If only some of {staff_file} do this work, keep those with where."


def ask_of_unit(entry: Demand, units: str, example: str) -> str:
    """Return a question on the hours that one unit of the amounts takes."""
    if isinstance(entry.hours_per_unit, dict):
        return "Check each task's hours under the key hours_per_unit."
    doubt = f"The amounts may be {units}."
    if entry.hours_per_unit != 1:
        doubt = f"A unit may not take {entry.hours_per_unit:g} h."
    return f"{doubt} {ask_for_hours_per_unit(example)}"
