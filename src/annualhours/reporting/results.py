"""A results folder as DataFrames."""

import json
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from annualhours.core.outcome import PLANNED
from annualhours.results.store import read_table
from annualhours.study.keys.sweep import POINT, REPLICATE
from annualhours.text.phrases import counted, settings_at
from annualhours.workforce.problem import iso_week

SCENARIO = ["demand", "staff", "size"]
SAME_PLAN = [
    "true_mrcs",
    "true_srcs",
    "hours_short",
    "hours_planned",
    "overtime_hours",
    "temporary_hours",
]


class Key(NamedTuple):
    demand: str
    staff: str
    size: int
    sweep: tuple[tuple[str, Any], ...] = ()

    @property
    def columns(self) -> dict[str, Any]:
        return {"demand": self.demand, "staff": self.staff, "size": self.size, **dict(self.sweep)}


class Results:
    def __init__(self, output: Path) -> None:
        self.output = output
        self.frames: dict[str, pd.DataFrame] = {}
        self.parts: dict[str, dict[Any, pd.DataFrame]] = {}

    def has(self, name: str) -> bool:
        return (self.output / f"{name}.parquet").exists()

    def frame(self, name: str) -> pd.DataFrame:
        if name not in self.frames:
            self.frames[name] = read_table(self.output / f"{name}.parquet").to_pandas()
        return self.frames[name]

    def part(self, name: str, key: Key) -> pd.DataFrame:
        """One scenario's rows."""
        frame = self.frame(name)
        by = [column for column in self.scenario_columns if column in frame]
        if name not in self.parts:
            self.parts[name] = dict(iter(frame.groupby(by, sort=False)))
        return self.parts[name].get(tuple(key.columns[column] for column in by), frame.iloc[:0])

    def plans(self, key: Key) -> pd.DataFrame:
        """The scenario's cells that have a plan."""
        cells = self.part("details", key)
        return cells[cells.status.isin(PLANNED)]

    @cached_property
    def study(self) -> dict[str, Any]:
        """Its keys, as resolved."""
        return dict(json.loads((self.output / "study.json").read_bytes())["study"])

    @cached_property
    def scenarios(self) -> list[Key]:
        rows = (
            self.frame("inputs/scenarios")[self.scenario_columns].astype(object).to_numpy().tolist()
        )
        return [Key(*row[:3], tuple(zip(self.swept_keys, row[3:], strict=True))) for row in rows]  # type: ignore[call-arg]

    @cached_property
    def scenario_columns(self) -> list[str]:
        names = list(self.frame("inputs/scenarios"))
        return names[: names.index("start")]

    @property
    def swept_keys(self) -> list[str]:
        return self.scenario_columns[len(SCENARIO) :]

    @cached_property
    def designed(self) -> list[str]:
        """The keys of the design, whose columns follow `point`."""
        keys = self.swept_keys
        return (
            [key for key in keys[keys.index(POINT) + 1 :] if key != REPLICATE]
            if POINT in keys
            else []
        )

    @cached_property
    def years(self) -> int:
        """The most replicates of any demand."""
        return int(self.frame("inputs/scenarios").get(REPLICATE, pd.Series([1])).max())

    @cached_property
    def families(self) -> list[Key]:
        """The scenarios, without their replicates."""
        swept = (
            (key, tuple(own for own in key.sweep if own[0] != REPLICATE)) for key in self.scenarios
        )
        return list(dict.fromkeys(key._replace(sweep=own) for key, own in swept))

    @cached_property
    def cells(self) -> pd.DataFrame:
        """The details, with the `forecast`: each scenario's demand in the weeks to plan."""
        columns, demand = self.scenario_columns, self.frame("inputs/demand")
        first = self.frame("inputs/scenarios").groupby("staff").first_week.first()
        ahead = demand.hours.where(demand.week >= demand.staff.map(first), 0)
        forecast = ahead.groupby([demand[name] for name in columns], sort=False).sum()
        return self.frame("details").join(forecast.rename("forecast"), on=columns)

    @property
    def own_measures(self) -> list[str]:
        """The columns that extensions have measured."""
        return [
            name for name in self.frame("details") if "." in name and name not in self.swept_keys
        ]

    @cached_property
    def several_staffs(self) -> bool:
        return len({key.staff for key in self.scenarios}) > 1

    def shown(self, week: int) -> int:
        """The number by which people know a week."""
        return iso_week(self.iso_origin, week)[1] if self.iso_origin else int(week)

    @cached_property
    def iso_origin(self) -> int:
        first = self.frame("inputs/scenarios").iloc[0]
        return first.start.toordinal() if first.get("iso_weeks") else 0

    def title(self, key: Key, without: str = "") -> str:
        staff = [key.staff] * (self.several_staffs or without == "size")
        title = ", ".join(
            [key.demand, *staff, *[counted(key.size, "worker")] * (without != "size")]
        )
        hidden = {without, *self.designed, *[REPLICATE] * (self.years == 1)}
        values = {name: value for name, value in key.sweep if name not in hidden}
        return f"{title}; {settings_at(values)}" if values else title


def distinct_plans(cells: pd.DataFrame) -> list[pd.DataFrame]:
    """Cells grouped by plan, the crisp one first. Plans that every measure finds equal count as one."""
    cells = cells.sort_values("operator", key=lambda operator: operator != "crisp", kind="stable")
    figures = cells[SAME_PLAN].to_numpy()
    group = np.full(len(cells), -1)
    for first in range(len(cells)):
        if group[first] < 0:
            group[np.isclose(figures, figures[first], 1e-6, 1e-6).all(axis=1) & (group < 0)] = first
    return [rows for _, rows in cells.groupby(group)]


def cell_names(cells: pd.DataFrame) -> str:
    """Such as `fuzzy-min; fuzzy-and at γ = 0.8, 0.9`."""
    return "; ".join(
        f"{operator}{gammas(rows.gamma.dropna())}"
        for operator, rows in cells.groupby("operator", sort=False)
    )


def gammas(values: Iterable[float]) -> str:
    shown = [f"{gamma:g}" for gamma in sorted(values)]
    if len(shown) > 5:
        return f" at {len(shown)} values of γ from {shown[0]} to {shown[-1]}"
    return f" at γ = {', '.join(shown)}" if shown else ""


def of_cell(rows: pd.DataFrame, cell: Any) -> pd.DataFrame:
    """Among one scenario's rows, those of a cell."""
    return rows[(rows.operator == cell.operator) & (rows.gamma.isna() | (rows.gamma == cell.gamma))]
