"""Our figures beside the paper's."""

import math
from pathlib import Path

import pandas as pd

from annualhours.errors import InputError
from annualhours.reporting.formats import PrintedTable
from annualhours.reporting.results import Results

MARGIN = 1e-4
EXACT = ("0", "1", "0.1", "10.4")  # printed short because they are exact, not because they are cut
VALUE_COLUMNS = ["table", "demand", "operator", "gamma", "measure", "printed"]


def read_published(path: Path, columns: list[str]) -> pd.DataFrame:
    try:
        return pd.read_csv(path, usecols=columns, dtype={"printed": str, "demand": str})
    except ValueError as error:
        raise InputError(f"{path}: needs the columns {', '.join(columns)} ({error}).") from None


def agrees(printed: str, value: float) -> bool:
    """The paper cuts digits off; it does not round."""
    last_digit = 10.0 ** -(4 if printed in EXACT else len(printed.partition(".")[2]))
    return float(printed) - MARGIN <= value <= float(printed) + last_digit + MARGIN


def compared(results: Results, name: str) -> pd.DataFrame:
    """The paper's Tables 1 and 2 are for its first size and, in a sweep, the study's own values."""
    written = results.frame("inputs/scenarios").as_written
    first, rows = results.scenarios[written.argmax()], results.frame(name)
    for column, value in list(first.columns.items())[1:]:
        rows = rows[rows[column] == value]
    return rows


def tally(verdicts: pd.Series) -> str:
    return ", ".join(f"{verdict}: {n}" for verdict, n in verdicts.value_counts().items())


def comparison(results: Results, path: Path) -> PrintedTable:
    def key(row: dict) -> tuple:
        return row["demand"], row["operator"], None if pd.isna(row["gamma"]) else row["gamma"]

    cells = {key(row): row for row in compared(results, "summary").to_dict("records")}
    held = (
        compared(results, "another_optimum").to_dict("records")
        if results.has("another_optimum")
        else []
    )
    others = {(row["demand"], "fuzzy-com", 0): row for row in held}
    rows = read_published(path, VALUE_COLUMNS).to_dict("records")
    for row in rows:
        cell, other = cells.get(key(row)), others.get(key(row), {})
        row["ours"] = cell[row["measure"]] if cell else math.nan
        row["with_z_held"] = other.get(row["measure"], math.nan)
        if not cell:
            row["verdict"] = "not in this study"
        elif agrees(row["printed"], row["ours"]):
            row["verdict"] = "agrees"
        elif (
            agrees(row["printed"], row["with_z_held"])
            and other["objective"] >= cell["objective"] - 1e-7
        ):
            row["verdict"] = "another optimum"
        else:
            row["verdict"] = "differs"
    frame = pd.DataFrame(rows)
    caption = (
        f"Each value published by Hasan and Hasan beside ours, on reconstructed demand ({tally(frame.verdict)}). "
        "Another optimum: the printed value comes from a solve with Z held at Z1 + P0, "
        "whose objective is as good as ours."
    )
    return PrintedTable(caption, frame[[*VALUE_COLUMNS, "ours", "with_z_held", "verdict"]])


def headline(results: Results, path: Path) -> PrintedTable:
    def gain(crisp: float, fuzzy: float) -> float:
        return 100 * (1 - fuzzy / crisp) if crisp else math.nan

    def cut(z: float) -> float:
        return math.floor(z * 1e4 + 1e-6) / 1e4

    printed = read_published(path, VALUE_COLUMNS).query("measure == 'z'").astype({"printed": float})
    rows = []
    for demand, cells in (
        compared(results, "summary").query("status == 'optimal'").groupby("demand", sort=False)
    ):
        crisp, fuzzy = (cells[cells.operator == name] for name in ("crisp", "fuzzy-and"))
        paper = printed[printed.demand == demand].groupby("operator").printed.min()
        if len(crisp) and len(fuzzy) and {"crisp", "fuzzy-and"} <= set(paper.index):
            before, after = crisp.iloc[0], fuzzy.iloc[fuzzy.z.round(8).argmin()]
            gains = gain(paper["crisp"], paper["fuzzy-and"]), gain(cut(before.z), cut(after.z))
            exact = gain(before.z, after.z)
            rows.append(
                [demand, *(round(g, 2) for g in (*gains, exact)), before.true_mrcs, after.true_mrcs]
            )
    columns = ["demand", "published_percent", "ours_percent", "ours_uncut_percent"]
    caption = (
        "How far fuzzy-and lowers Z below the crisp model, with Z cut to four decimals as in the "
        "paper, and uncut. That Z is counted after the demand tolerance is taken off; "
        "the last two columns give the worst week against the forecast itself."
    )
    return PrintedTable(
        caption, pd.DataFrame(rows, columns=[*columns, "crisp_true_mrcs", "fuzzy_and_true_mrcs"])
    )
