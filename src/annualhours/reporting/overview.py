"""What a large study says as a whole, for the top of the report and for the terminal."""

from typing import Any

import numpy as np
import pandas as pd

from annualhours.core.operators import CRISP
from annualhours.core.outcome import PLANNED
from annualhours.reporting import words
from annualhours.reporting.comparisons import compared
from annualhours.reporting.results import Key, Results
from annualhours.reporting.views import Chart, Section, Series
from annualhours.study.keys.sweep import POINT, REPLICATE
from annualhours.text.phrases import counted, plain

MOST_DETAILED = 200  # scenarios whose plans the report shows
MOST_ROWS = 3000
SHOWN = {"hours_short": "Hours short", "true_mrcs": "Worst shortage", "z": "Z, as published"}
COLOURS = "ink", "green", "blue", "short", "orange", "purple", "sky"


def is_large(results: Results) -> bool:
    many = results.years > 1 or results.designed or len(results.scenarios) > MOST_DETAILED
    return bool(many or not results.study.get("plans", True))


def option_of(row: Any) -> str:
    return str(row.operator) + ("" if pd.isna(row.gamma) else f" at γ = {row.gamma:g}")


def amount(value: float, measure: str, sign: str = "") -> str:
    if pd.isna(value):
        return ""
    return f"{value:{sign},.1f} h" if "hours" in measure else f"{value:{sign}.4f}"


class Overview:
    def __init__(self, results: Results) -> None:
        self.results = results
        self.cells = results.cells
        self.pooled = compared(self.cells, results.scenario_columns, [], list(SHOWN))
        self.short = self.pooled[(self.pooled.measure == "hours_short") & (self.pooled.years > 0)]
        self.failed = self.cells[~self.cells.status.isin(PLANNED)]

    def plans_of(self, option: Any) -> pd.DataFrame:
        cells = self.cells
        same = (cells.operator == option.operator) & (
            cells.gamma.isna() | (cells.gamma == option.gamma)
        )
        return cells[same & cells.status.isin(PLANNED)]

    @property
    def first(self) -> Any:
        return self.short.sort_values(
            "operator", key=lambda name: name != CRISP, kind="stable"
        ).iloc[0]

    @property
    def headline(self) -> str:
        if self.short.empty:
            return f"None of the {counted(len(self.cells), 'cell')} has a plan."
        plans = self.plans_of(self.first)
        covered = words.covered(plans.forecast.sum(), plans.hours_short.sum())
        return f"Over {counted(len(plans), 'scenario')}, {option_of(self.first)} covers {covered} of demand."

    @property
    def lines(self) -> list[str]:
        found = []
        if not self.short.empty:
            first = self.first
            found.append(
                f"It leaves {words.hours(first['mean'])} short on average, and from {words.hours(first.p10)} "
                f"to {words.hours(first.p90)} in the middle 80% of them."
            )
        others = self.short[self.short.operator != CRISP].dropna(subset="difference")
        for row in others.loc[
            others.groupby("operator", sort=False).difference.idxmin()
        ].itertuples():
            is_chosen = int((others.operator == row.operator).sum()) > 1
            name = option_of(row) + ", its best for cover," * is_chosen
            found.append(
                f"{name} leaves fewer hours short than crisp in "
                f"{counted(row.lower, 'scenario')}, the same in {row.equal:,} and more in {row.higher:,}: "
                f"{words.difference(row.difference, 'less', 'more')} on average."
            )
        if len(self.failed):
            found.append(
                f"{len(self.failed):,} of {counted(len(self.cells), 'cell')} have no plan. They are in no mean, "
                "and a difference from crisp counts only where both have one."
            )
        return found

    def sections(self) -> list[Section]:
        found = [self.options(), self.failures(), self.keys(), self.years()]
        return [section for section in found if len(section.table) > 1]

    def options(self) -> Section:
        best = self.short.loc[self.short.groupby("operator", sort=False)["mean"].idxmin()]
        shares = np.linspace(0, 1, 101)
        curves = [
            Series(
                option_of(row),
                colour,
                "line",
                np.c_[100 * shares, self.plans_of(row).hours_short.quantile(shares)]
                .round(2)
                .tolist(),
            )
            for row, colour in zip(best.itertuples(), COLOURS, strict=False)
        ]
        chart = (
            Chart("Scenarios with no more than this short (%)", "Hours short", curves)
            if curves
            else None
        )
        headings = [
            "Option",
            "Measure",
            "Scenarios",
            "No plan",
            "Mean",
            "Middle 80%",
            "Less crisp",
            "Lower, equal, higher",
        ]
        rows = [self.figures(row, interval=False) for row in self.pooled.itertuples()]
        hint = "Over all scenarios. Z is counted after the demand tolerance, and the others against the forecast."
        return Section("all-options", "Each option", [], hint, [headings, *rows], chart)

    @staticmethod
    def figures(row: Any, interval: bool) -> list[str]:
        def span(low: float, high: float, sign: str = "") -> str:
            return (
                ""
                if pd.isna(low)
                else f"{amount(low, row.measure, sign)} to {amount(high, row.measure, sign)}"
            )

        against = [
            amount(row.difference, row.measure, "+"),
            *[span(row.low, row.high, "+")] * interval,
        ]
        against.append(f"{row.lower:,}, {row.equal:,}, {row.higher:,}")
        if row.operator == CRISP or pd.isna(row.difference):
            against = [""] * len(against)
        counts = f"{row.years:,}", f"{row.no_plan:,}"
        return [
            option_of(row),
            SHOWN[row.measure],
            *counts,
            amount(row.mean, row.measure),
            span(row.p10, row.p90),
            *against,
        ]

    def failures(self) -> Section:
        groups = self.failed.groupby(["operator", "status"], sort=False)
        rows = [[*map(str, key), f"{len(own):,}", own.message.iloc[0]] for key, own in groups]
        return Section(
            "no-plan",
            "Cells with no plan",
            [],
            "",
            [["Operator", "Status", "Cells", "The first of them"], *rows],
        )

    def keys(self) -> Section:
        """The hours short of the first option, in the lowest and the highest third of each key's values."""
        rows, plans = [], self.cells[:0] if self.short.empty else self.plans_of(self.first)
        for key in (own for own in self.results.swept_keys if own not in (POINT, REPLICATE)):
            values = sorted(plans[key].unique(), key=lambda value: float(str(value).rstrip("% ")))
            if third := len(values) > 1 and max(len(values) // 3, 1):
                row = [key]
                for own in (values[:third], values[-third:]):
                    ends = dict.fromkeys(
                        plain(float(f"{end:.4g}")) if isinstance(end, float) else str(end)
                        for end in (own[0], own[-1])
                    )
                    row += [
                        " to ".join(ends),
                        words.hours(plans.hours_short[plans[key].isin(own)].mean()),
                    ]
                rows.append(row)
        hint = (
            f"Mean hours short of {option_of(self.first)}, over all else that varies."
            if rows
            else ""
        )
        return Section(
            "keys",
            "What each key changes",
            [],
            hint,
            [["Key", "At its low values", "Short", "At its high values", "Short"], *rows],
        )

    def years(self) -> Section:
        results, rows = self.results, []
        own = results.frame("comparisons") if results.years > 1 else self.pooled[:0]
        own = own[own.measure.isin(list(SHOWN))]
        swept = [key for key in results.swept_keys if key != REPLICATE]
        for row, values in zip(
            own.head(MOST_ROWS).itertuples(), own.head(MOST_ROWS).to_dict("records"), strict=True
        ):
            key = Key(
                values["demand"],
                values["staff"],
                values["size"],
                tuple((name, values[name]) for name in swept),
            )
            rows.append([results.title(key), *self.figures(row, interval=True)])
        headings = [
            "Scenario",
            "Option",
            "Measure",
            "Years",
            "No plan",
            "Mean",
            "Middle 80%",
            "Less crisp",
            "95% interval",
            "Lower, equal, higher",
        ]
        hint = "Each option is compared with crisp in the same year. "
        hint += f"These are the first {MOST_ROWS:,} rows. " * (len(own) > MOST_ROWS)
        return Section(
            "years",
            "Over the years",
            [],
            hint + "tables/comparisons.csv has every measure.",
            [headings, *rows],
        )
