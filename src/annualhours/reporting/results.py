"""This module reads a results folder as DataFrames."""

import json
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from annualhours.core.outcome import FEASIBLE, PLANNED, TIME_LIMIT
from annualhours.reporting.labels import StudyLabels
from annualhours.results.store import read_table
from annualhours.study.keys.sweep import POINT, REPLICATE
from annualhours.text.phrases import counted
from annualhours.workforce.operator_names import OPERATORS
from annualhours.workforce.problem import iso_week

SCENARIO = ["demand", "staff", "size"]
OPTION = ["operator", "gamma"]
SAME_PLAN = [
    "true_mrcs",
    "true_srcs",
    "hours_short",
    "hours_planned",
    "overtime_hours",
    "temporary_hours",
]
ResultRow = Any  # a row of a DataFrame, as a Series or a named tuple, read by attribute


class Key(NamedTuple):
    """The values that tell one scenario from the others."""

    demand: str
    staff: str
    size: int
    sweep: tuple[tuple[str, float | str], ...] = ()

    @property
    def columns(self) -> dict[str, float | str]:
        return {"demand": self.demand, "staff": self.staff, "size": self.size, **dict(self.sweep)}


class Results:
    """The result files of one study, each read when it is first asked for."""

    def __init__(self, output: Path, labels: Mapping[str, str] | None = None) -> None:
        self.output = output
        self.labels = StudyLabels(labels or {})
        self.frames: dict[str, pd.DataFrame] = {}
        self.row_numbers: dict[str, dict[Any, np.ndarray]] = {}

    def has(self, name: str) -> bool:
        return (self.output / f"{name}.parquet").exists()

    def frame(self, name: str) -> pd.DataFrame:
        """Return the Parquet file of this name. The details always have the column `stopped`."""
        if name not in self.frames:
            frame = read_table(self.output / f"{name}.parquet").to_pandas()
            self.frames[name] = with_stopped(frame) if name == "details" else frame
        return self.frames[name]

    def part(self, name: str, key: Key) -> pd.DataFrame:
        """Return one scenario's rows of a result file."""
        frame = self.frame(name)
        by = [column for column in self.scenario_columns if column in frame]
        if name not in self.row_numbers:
            self.row_numbers[name] = frame.groupby(by, sort=False).indices
        values = tuple(key.columns[column] for column in by)
        return frame.take(self.row_numbers[name].get(values, []))

    def plans(self, key: Key) -> pd.DataFrame:
        """Return the details of the scenario's cells that have a plan."""
        return planned(self.part("details", key))

    @cached_property
    def record(self) -> dict[str, Any]:
        """Return study.json. Only the report may read it, as no other job waits for it."""
        return dict(json.loads((self.output / "study.json").read_bytes()))

    @property
    def study(self) -> dict[str, Any]:
        """Return the study's keys, with every default filled in."""
        return dict(self.record["study"])

    @cached_property
    def scenarios(self) -> list[Key]:
        return self.keys_of(self.frame("inputs/scenarios")[self.scenario_columns])

    def keys_of(self, rows: pd.DataFrame) -> list[Key]:
        """Return the scenario of each row, without the swept keys that the rows lack."""
        swept = [name for name in self.swept_keys if name in rows]
        values = rows[SCENARIO + swept].astype(object).to_numpy().tolist()
        return [
            Key(demand, staff, size, tuple(zip(swept, rest, strict=True)))
            for demand, staff, size, *rest in values
        ]

    @cached_property
    def scenario_columns(self) -> list[str]:
        names = list(self.frame("inputs/scenarios"))
        return names[: names.index("start")]

    @property
    def family_columns(self) -> list[str]:
        """Return the columns that name a family: a scenario with all its generated years."""
        return [name for name in self.scenario_columns if name != REPLICATE]

    @property
    def swept_keys(self) -> list[str]:
        return self.scenario_columns[len(SCENARIO) :]

    @cached_property
    def designed(self) -> list[str]:
        """Return the keys of the design, whose columns follow `point`."""
        keys = self.family_columns
        return keys[keys.index(POINT) + 1 :] if POINT in keys else []

    @cached_property
    def years(self) -> int:
        """Return the largest number of generated years that any demand pattern has."""
        return int(self.frame("inputs/scenarios").get(REPLICATE, pd.Series([1])).max())

    @cached_property
    def families(self) -> list[Key]:
        """Return the scenarios without their replicate, each once."""
        return self.keys_of(self.frame("inputs/scenarios")[self.family_columns].drop_duplicates())

    @cached_property
    def cells(self) -> pd.DataFrame:
        """Return the details with a column `forecast`, the demand of the weeks to plan."""
        columns = self.scenario_columns
        demand = self.frame("inputs/demand")
        first = self.frame("inputs/scenarios").groupby("staff").first_week.first()
        ahead = demand.hours.where(demand.week >= demand.staff.map(first), 0)
        forecast = ahead.groupby([demand[name] for name in columns], sort=False).sum()
        return self.frame("details").join(forecast.rename("forecast"), on=columns)

    @property
    def extension_measures(self) -> list[str]:
        """Return the names of the columns that extensions have measured."""
        return extension_measures(self.frame("details"))

    @cached_property
    def added_measures(self) -> list[str]:
        """Return what the study measures beyond the paper: an extension's objective and measures, and cost."""
        cells = self.frame("details")
        objective = ["objective"] * any(name not in OPERATORS for name in cells.operator.unique())
        cost = ["cost"] * bool(cells.cost.notna().any())
        return [*objective, *cost, *self.extension_measures]

    def are_stopped(self, rows: pd.DataFrame) -> np.ndarray:
        """Return, for each row of an analysis of cells, whether its cell was stopped."""
        details = self.frame("details")
        by = [*self.scenario_columns, *OPTION]
        stopped = details.loc[details.stopped, [*by, "stopped"]]
        return rows[by].merge(stopped, how="left").stopped.notna().to_numpy()

    @cached_property
    def several_staffs(self) -> bool:
        return self.frame("inputs/scenarios").staff.nunique() > 1

    def shown(self, week: int) -> int:
        """Return the number by which people know a week of the plan, which may be its ISO number."""
        return iso_week(self.iso_origin, week)[1] if self.iso_origin else int(week)

    @cached_property
    def iso_origin(self) -> int:
        first = self.frame("inputs/scenarios").iloc[0]
        return first.start.toordinal() if first.get("iso_weeks") else 0

    @cached_property
    def display_names(self) -> dict[tuple[str, str], str]:
        workers = self.frame("inputs/workers")
        names = workers.get("name", workers.worker)
        return dict(zip(zip(workers.staff, workers.worker, strict=True), names, strict=True))

    def person(self, key: Key, worker: str) -> str:
        """Return what people call a worker, whom the result files may know by a payroll number."""
        return self.display_names.get((key.staff, worker), worker)

    def title(self, key: Key, without: str = "") -> str:
        """Return a scenario in words, such as `seasonal-1, 10 workers; Load = 1.1`."""
        names = [key.demand, *[key.staff] * (self.several_staffs or without == "size")]
        size = [counted(key.size, "worker")] * (without != "size")
        title = ", ".join([*map(self.labels.name, names), *size])
        hidden = {without, *self.designed, *[REPLICATE] * (self.years == 1)}
        values = [self.labels.setting(*pair) for pair in key.sweep if pair[0] not in hidden]
        return f"{title}; {', '.join(values)}" if values else title


def with_stopped(details: pd.DataFrame) -> pd.DataFrame:
    """Return the details with the column `stopped`, which results of earlier releases lack."""
    stopped = details.status.isin([FEASIBLE, TIME_LIMIT])
    return details.assign(stopped=stopped | details.get("stopped", stopped).eq(True))


def planned(cells: pd.DataFrame) -> pd.DataFrame:
    """Return those of the cells that have a plan."""
    return cells[cells.status.isin(PLANNED)]


def extension_measures(details: pd.DataFrame) -> list[str]:
    """Return the columns named `extension.measure`. Swept keys have dots too, but stand before `operator`."""
    names = list(details)
    return [name for name in names[names.index("operator") :] if "." in name]


def measured(cells: pd.DataFrame, measure: str) -> pd.Series:
    """Return a measure of the cells. `objective` is left empty for the built-in operators.

    Theirs is shown already, as Z, FP or cost, and is in another unit than an extension's.
    """
    values = cells[measure].astype(float)
    return values.mask(cells.operator.isin(list(OPERATORS))) if measure == "objective" else values


def as_numbers(values: pd.Series) -> pd.Series:
    """Return a swept key's values as numbers, with a share such as 5% as 5."""
    if pd.api.types.is_numeric_dtype(values):
        return values
    return values.str.rstrip("% ").astype(float)


def at_best_gamma(cells: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Return each operator's plans at the γ with the lowest mean Z, for each value of `by`, as the paper chooses."""
    plans = planned(cells)
    operator = [*by, "operator"]
    z = plans.groupby([*operator, "gamma"], sort=False, dropna=False).z.transform("mean").round(8)
    best = plans[z == z.groupby([plans[name] for name in operator]).transform("min")]
    first = best.groupby(operator, sort=False).gamma.transform("first")
    return best[best.gamma.isna() | (best.gamma == first)]


def distinct_plans(cells: pd.DataFrame) -> list[pd.DataFrame]:
    """Return the cells grouped by plan, the crisp one first. Plans that every measure finds equal count as one."""
    cells = cells.take(np.argsort(cells.operator.to_numpy() != "crisp", kind="stable"))
    measures = cells[SAME_PLAN].to_numpy()
    group = np.full(len(cells), -1)
    for first in range(len(cells)):
        if group[first] < 0:
            same = np.isclose(measures, measures[first], 1e-6, 1e-6).all(axis=1)
            group[same & (group < 0)] = first
    return [cells[group == first] for first in np.unique(group)]


def cell_names(cells: pd.DataFrame) -> str:
    """Return the cells' operators and γ in words, such as `fuzzy-min; fuzzy-and at γ = 0.8, 0.9`."""
    gammas: dict[str, list[float]] = {}
    for operator, gamma in zip(cells.operator, cells.gamma, strict=True):
        gammas.setdefault(operator, []).extend([gamma] if pd.notna(gamma) else [])
    return "; ".join(operator + at_gammas(values) for operator, values in gammas.items())


def at_gammas(values: Iterable[float]) -> str:
    """Return the words that follow an operator's name to give its values of γ, if it has any."""
    shown = [f"{gamma:g}" for gamma in sorted(values)]
    if len(shown) > 5:
        return f" at {len(shown)} values of γ from {shown[0]} to {shown[-1]}"
    return f" at γ = {', '.join(shown)}" if shown else ""


def of_cell(rows: pd.DataFrame, cell: ResultRow) -> pd.DataFrame:
    """Return those of the rows that have the cell's operator and γ."""
    gammas = rows.gamma.to_numpy(dtype=float)
    has_gamma = np.isnan(gammas) | (gammas == cell.gamma)
    return rows.take(np.flatnonzero((rows.operator.to_numpy() == cell.operator) & has_gamma))
