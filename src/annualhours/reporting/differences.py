"""This module measures what an operator or a swept key changes, over a whole study.

Every difference is paired: it compares cells that agree in all but the one thing.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from annualhours.core.operators import CRISP
from annualhours.reporting.results import (
    OPTION,
    Results,
    as_numbers,
    at_best_gamma,
    measured,
    planned,
)
from annualhours.study.keys.sweep import POINT, REPLICATE

Choice = tuple[str, float | None]  # an operator and its γ


class Difference(NamedTuple):
    """The mean change of one measure over pairs of plans.

    With generated years, `low` and `high` are its 95% interval. Otherwise nothing is sampled, and
    they are the smallest and the largest change of any pair.
    """

    before: float
    after: float
    low: float
    high: float
    pairs: int
    stopped: bool  # a cell of some pair was stopped at its time limit

    @property
    def mean(self) -> float:
        return self.after - self.before


class Effect(NamedTuple):
    """What one option's measures do as a key goes from its low values to its high ones."""

    key: str
    option: Choice
    low_values: list[float | str]
    high_values: list[float | str]
    confounded: bool  # other keys of the design change along with this one
    differences: dict[str, Difference]


class Contrasts:
    """The differences between a study's options, and the effects of its keys."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.measures = ["hours_short", "z", *results.added_measures]
        cells = results.cells.assign(objective=measured(results.cells, "objective"))
        if cells.hours_short_by_day.notna().any():
            self.measures.insert(0, "hours_short_by_day")
        if results.has("stress"):
            by = [*results.scenario_columns, *OPTION]
            cells = cells.merge(results.frame("stress")[[*by, "hours_short_mean"]], how="left")
            self.measures.insert(0, "hours_short_mean")
        self.cells = cells
        self.plans = options_of(planned(cells))
        self.best = list(options_of(at_best_gamma(cells, [])))

    @property
    def baseline(self) -> Choice:
        """Return the option that the others are compared with: crisp, or else the first with a plan."""
        return self.best[0]

    def against_baseline(self, option: Choice) -> dict[str, Difference]:
        """Return how each measure of the option differs from the baseline's in the same scenario."""
        by = self.results.scenario_columns
        return self.paired(self.plans[self.baseline], self.plans[option], by)

    @cached_property
    def effects(self) -> list[Effect]:
        """Return the effect of each key that varies, on each operator at its best γ."""
        keys = [key for key in self.results.swept_keys if key not in (POINT, REPLICATE)]
        found = (self.effect(key, option) for key in keys for option in self.best)
        return [effect for effect in found if effect.differences]

    def effect(self, key: str, option: Choice) -> Effect:
        """Return the change from the key's lowest value to its highest, among scenarios that differ only in it.

        A design may have no such scenarios. Then the lowest third of its values meets the highest.
        """
        results = self.results
        plans = self.plans[option]
        values = as_numbers(plans[key])
        by = [name for name in results.scenario_columns if name not in (key, POINT)]
        groups = values.groupby([plans[name] for name in by], sort=False)
        lowest = groups.transform("min")
        highest = groups.transform("max")
        if key not in results.designed:  # a scenario whose lowest value has no plan has no pair
            lowest[:] = values.min()
            highest[:] = values.max()
        is_low = (values == lowest) & (lowest < highest)
        is_high = (values == highest) & (lowest < highest)
        distinct = np.unique(values)
        confounded = not is_low.any() and len(distinct) > 1
        if confounded:
            by = [name for name in by if name not in results.designed]
            third = max(len(distinct) // 3, 1)
            is_low = values.isin(distinct[:third])
            is_high = values.isin(distinct[-third:])
        low_values, high_values = (
            plans[key][values[side].sort_values().index].unique().tolist()
            for side in (is_low, is_high)
        )
        differences = self.paired(plans[is_low], plans[is_high], by)
        return Effect(key, option, low_values, high_values, confounded, differences)

    def paired(
        self, before: pd.DataFrame, after: pd.DataFrame, by: list[str]
    ) -> dict[str, Difference]:
        """Return the difference in each measure, between plans that agree in the columns `by`."""
        columns = [*self.measures, "stopped"]
        first, second = (side.groupby(by, sort=False)[columns].mean() for side in (before, after))
        first, second = first.align(second, join="inner", axis=0)
        stopped = bool(first.stopped.any() or second.stopped.any())
        differences = {}
        for measure in self.measures:
            changes = (second[measure] - first[measure]).dropna()
            if len(changes):
                start = float(first[measure][second[measure].notna()].mean())
                low, high = interval(changes) if self.results.years > 1 else span(changes)
                end = start + changes.mean()
                differences[measure] = Difference(start, end, low, high, len(changes), stopped)
        return differences


def options_of(plans: pd.DataFrame) -> dict[Choice, pd.DataFrame]:
    """Return the plans of each operator and γ, with crisp first."""
    groups = plans.groupby(OPTION, sort=False, dropna=False)
    options = {
        (str(operator), None if pd.isna(gamma) else float(gamma)): rows
        for (operator, gamma), rows in groups
    }
    return dict(sorted(options.items(), key=lambda item: item[0][0] != CRISP))


def span(changes: pd.Series) -> tuple[float, float]:
    """Return the smallest and the largest of the changes."""
    return float(changes.min()), float(changes.max())


def interval(changes: pd.Series) -> tuple[float, float]:
    """Return the 95% interval of the mean change, or NaN where fewer than two years have one.

    A year has the same random draws in every scenario of a sweep, so all its pairs count as one
    observation. Differences between demand patterns are not sampled, and are taken out first.
    """
    from scipy.special import stdtrit  # only a study with generated years waits for it

    residuals = changes - changes.groupby(level="demand").transform("mean")
    by_year = residuals.groupby(level=REPLICATE).sum().to_numpy()
    years = len(by_year)
    if years < 2:
        return np.nan, np.nan
    error = np.sqrt((by_year**2).sum() * years / (years - 1)) / len(changes)
    margin = stdtrit(years - 1, 0.975) * error
    return float(changes.mean() - margin), float(changes.mean() + margin)
