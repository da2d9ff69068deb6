"""This module sets our figures beside those that Hasan and Hasan published."""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import groupby
from pathlib import Path

import pandas as pd

from annualhours.core.operators import CRISP
from annualhours.core.outcome import OPTIMAL
from annualhours.errors import InputError
from annualhours.reporting.results import Key, Results
from annualhours.reporting.tables import entries
from annualhours.reporting.tables.entries import Record, typeset
from annualhours.reporting.typesetting.table import STOPPED, PrintedTable, symbol
from annualhours.study.keys.sweep import REPLICATE

FUZZY_AND, FUZZY_COM = "fuzzy-and", "fuzzy-com"
AGREES, OTHER_OPTIMUM, DIFFERS, ABSENT = "agrees", "another optimum", "differs", "not in this study"
MARGIN = 1e-4
EXACT = ("0", "1", "0.1", "10.4")  # printed short because they are exact, not because they are cut
VALUE_COLUMNS = ["table", "demand", "operator", "gamma", "measure", "printed"]
HEADLINE_COLUMNS = [
    *("demand", "published_percent", "ours_percent", "ours_uncut_percent"),
    *("crisp_true_mrcs", "fuzzy_and_true_mrcs"),
]
Z = symbol("Z")
ValueName = tuple[str, float | None, str]  # an operator, its γ and a measure


def read_published(path: Path, columns: list[str]) -> pd.DataFrame:
    """Return these columns of a file of published values, with each printed value as its text."""
    try:
        return pd.read_csv(path, usecols=columns, dtype={"printed": str, "demand": str})
    except ValueError as error:
        raise InputError(f"{path}: needs the columns {', '.join(columns)} ({error}).") from None


def agrees(printed: str, value: float) -> bool:
    """Return whether the paper, which cuts digits off, could have printed this value so."""
    last_digit = 10.0 ** -(4 if printed in EXACT else len(printed.partition(".")[2]))
    return float(printed) - MARGIN <= value <= float(printed) + last_digit + MARGIN


def option_of(row: Record) -> tuple[str, float | None]:
    """Return a row's operator and γ as a dictionary's key, which NaN cannot be."""
    return row["operator"], None if pd.isna(row["gamma"]) else row["gamma"]


def gain(before: float, after: float) -> float:
    """Return by how many percent a shortage has fallen."""
    return round(100 * (1 - after / before), 2) if before else math.nan


def cut_off(z: float) -> float:
    """Return Z cut to four decimals, as the paper prints it."""
    return math.floor(z * 1e4 + 1e-6) / 1e4


class Publication:
    """The paper's values, each with ours and a verdict.

    They are for the study's first staff and size and, in a sweep, for the values as it writes them.
    """

    def __init__(self, results: Results, files: Mapping[str, Path]) -> None:
        self.results = results
        self.files = files
        self.printed = read_published(files["values"], VALUE_COLUMNS)
        self.scenario = results.scenarios[results.frame("inputs/scenarios").as_written.argmax()]

    def compared(self, name: str) -> pd.DataFrame:
        """Return the rows of a result file that the paper's tables stand for."""
        rows = self.results.frame(name)
        for column, value in list(self.scenario.columns.items())[1:]:
            rows = rows[rows[column] == value]
        return rows

    @cached_property
    def values(self) -> list[Record]:
        """Return each published value with `ours`, `with_z_held`, `verdict` and `stopped`."""
        columns = ["demand", "operator", "gamma", "objective", "stopped"]
        ours = self.compared("details")[[*columns, *self.printed.measure.unique()]]
        cells = {(row["demand"], option_of(row)): row for row in ours.to_dict("records")}
        held: dict[object, Record] = {}
        if self.results.has("another_optimum"):
            solves = self.compared("another_optimum").to_dict("records")
            held = {(row["demand"], (FUZZY_COM, 0)): row for row in solves}
        rows: list[Record] = self.printed.to_dict("records")
        for row in rows:
            key = row["demand"], option_of(row)
            row |= judged(row["printed"], row["measure"], cells.get(key), held.get(key, {}))
        return rows

    @cached_property
    def tally(self) -> dict[str, int]:
        """Return how many values have each verdict, the most common first."""
        verdicts = pd.Series([row["verdict"] for row in self.values], dtype=object)
        return {str(verdict): n for verdict, n in verdicts.value_counts().items()}

    def other_optima(self, family: Key) -> set[ValueName]:
        """Return those of a family's values where the paper prints another optimal plan."""
        sweep = tuple(pair for pair in self.scenario.sweep if pair[0] != REPLICATE)
        if family != self.scenario._replace(demand=family.demand, sweep=sweep):
            return set()
        return {
            (*option_of(row), row["measure"])
            for row in self.values
            if (row["demand"], row["verdict"]) == (family.demand, OTHER_OPTIMUM)
        }

    @cached_property
    def gains(self) -> pd.DataFrame:
        """Return, for each pattern, how far fuzzy-and at its best γ lowers the shortage below crisp."""
        printed = self.printed[self.printed.measure == "z"].astype({"printed": float})
        lowest = printed.groupby(["demand", "operator"]).printed.min().to_dict()
        details = self.compared("details")
        rows = []
        for demand, cells in details[details.status == OPTIMAL].groupby("demand", sort=False):
            crisp, fuzzy = (cells[cells.operator == name] for name in (CRISP, FUZZY_AND))
            if len(crisp) and len(fuzzy) and {(demand, CRISP), (demand, FUZZY_AND)} <= set(lowest):
                before = crisp.iloc[0]
                after = fuzzy.iloc[fuzzy.z.round(8).argmin()]
                percentages = (
                    gain(lowest[demand, CRISP], lowest[demand, FUZZY_AND]),
                    gain(cut_off(before.z), cut_off(after.z)),
                    gain(before.z, after.z),
                )
                against_forecast = gain(before.true_mrcs, after.true_mrcs)
                worst = before.true_mrcs, after.true_mrcs
                rows.append([demand, *percentages, *worst, against_forecast, after.stopped])
        return pd.DataFrame(rows, columns=[*HEADLINE_COLUMNS, "forecast_percent", "stopped"])


def judged(printed: str, measure: str, cell: Record | None, held: Record) -> Record:
    """Return our value and its verdict. `held` is the solve with Z held at Z1 + P0, if there is one."""
    ours = cell[measure] if cell else math.nan
    with_z_held = held.get(measure, math.nan)
    if not cell:
        verdict = ABSENT
    elif agrees(printed, ours):
        verdict = AGREES
    elif agrees(printed, with_z_held) and held["objective"] >= cell["objective"] - 1e-7:
        verdict = OTHER_OPTIMUM
    else:
        verdict = DIFFERS
    stopped = bool(cell and cell["stopped"])
    return {"ours": ours, "with_z_held": with_z_held, "verdict": verdict, "stopped": stopped}


def comparison_table(paper: Publication) -> PrintedTable:
    """Return the table of every published value beside ours."""
    labels = paper.results.labels

    def printed_row(row: Record) -> list[str]:
        keys = [labels.value(name, row[name]) for name in ("table", "demand", "operator", "gamma")]
        measure = labels.column(
            row["measure"], {"z": "OF", "mu_objective": symbol("μ_Z")}.get(row["measure"])
        )
        ours = typeset(row["ours"], row["measure"]) + STOPPED * row["stopped"]
        return [
            *keys,
            measure,
            row["printed"],
            ours,
            typeset(row["with_z_held"], row["measure"]),
            row["verdict"],
        ]

    runs = groupby(paper.values, lambda row: (row["table"], row["demand"]))
    blocks = [list(map(printed_row, rows)) for _, rows in runs]
    names = "Table", "Demand", "Operator", "γ", "Measure", "Printed", "Ours", f"{Z} held", "Verdict"
    tally = ", ".join(f"{verdict}: {n}" for verdict, n in paper.tally.items())
    notes = [
        f"The verdicts are counted as {tally}.",
        "A value agrees if cutting digits off ours could give the printed one, within 0.0001.",
        f"Another optimum: the printed value comes from a solve with {Z} held at "
        f"{symbol('Z_1')} + {symbol('P_0')}, whose objective is as good as ours.",
        *entries.mark_notes(blocks, stubs=5),
    ]
    data = pd.DataFrame(paper.values, columns=[*VALUE_COLUMNS, "ours", "with_z_held", "verdict"])
    caption = "Each value that Hasan and Hasan publish, beside ours on reconstructed demand."
    return PrintedTable(caption, [(name,) for name in names], 5, blocks, notes, data)


def headline_table(paper: Publication) -> PrintedTable:
    """Return the table of the paper's headline gain, beside the gain against the forecast."""
    labels = paper.results.labels
    measures = [*["percent"] * 3, "true_mrcs", "true_mrcs", "percent"]
    rows = [
        [
            labels.name(row[0]),
            *(
                typeset(value, measure) + STOPPED * row[-1]
                for value, measure in zip(row[1:-1], measures, strict=True)
            ),
        ]
        for row in paper.gains.itertuples(index=False)
    ]
    counted = f"Gain in {Z} (%)"
    forecast = "MRCS against the forecast"
    headings = [
        (labels.column("demand"),),
        *((counted, name) for name in ("Published", "Ours", "Ours, uncut")),
        *((forecast, name) for name in (*map(labels.operator, (CRISP, FUZZY_AND)), "Gain (%)")),
    ]
    notes = [
        f"Fuzzy-and is at the γ with the lowest {Z}. “Ours” cuts {Z} to four decimals first, as the paper does.",
        f"{Z} counts shortage after the tolerance has been taken off demand. A negative gain is a loss.",
        *entries.mark_notes([rows], stubs=1),
    ]
    caption = "The gain of fuzzy-and over the crisp model, by the paper's measure and against the forecast."
    return PrintedTable(caption, headings, 1, [rows], notes, paper.gains[HEADLINE_COLUMNS])
