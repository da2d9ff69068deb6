"""This module prepares what the end of a run prints, so that printing it needs no pandas."""

from itertools import islice

import pandas as pd

from annualhours.core.outcome import FEASIBLE, OPTIMAL, PLANNED, TIME_LIMIT
from annualhours.reporting import words
from annualhours.reporting.console_text import ConsoleText
from annualhours.reporting.exhibits import Exhibits
from annualhours.reporting.findings import Answer
from annualhours.reporting.results import Results, cell_names, distinct_plans
from annualhours.reporting.typesetting.table import STOPPED
from annualhours.text.phrases import abridged, counted, nearest

MOST_ROWS = 16
MOST_CAUSES = 5
MOST_LINES = 10


def console_text(exhibits: Exhibits, answer: Answer | None) -> ConsoleText:
    """Return the run's last lines. Without an `answer`, they have a table of the plans."""
    results = exhibits.results
    cells = results.frame("details")
    has_plan = cells.status.isin(PLANNED)
    with_message = cells.dropna(subset="days_message")
    unsplit = with_message.hours_short_by_day.isna()
    lists = {
        "Labels that name nothing in this study": unused_labels(exhibits),
        "Limits that could not be kept": broken_limits(results),
        **causes(cells[~has_plan]),
        "Weeks that were changed to fit their days": lines_of(with_message.days_message[~unsplit]),
        "No days were found": lines_of(with_message.days_message[unsplit]),
    }
    rows, is_whole = plan_rows(results) if has_plan.any() and not answer else ([], True)
    tally = exhibits.paper.tally if exhibits.paper else {}
    return ConsoleText(
        answer=abridged(answer.lines, MOST_LINES) if answer else [],
        plans=rows,
        has_all_plans=is_whole,
        lists={
            title: abridged(list(dict.fromkeys(lines)), MOST_LINES)
            for title, lines in lists.items()
        },
        counts=counts(cells),
        verdicts=", ".join(f"{verdict}: {n}" for verdict, n in tally.items()),
        is_research=exhibits.contents.is_research,
        has_plan=bool(has_plan.any()),
        is_complete=bool(has_plan.all() and not unsplit.any()),
    )


def lines_of(messages: pd.Series) -> list[str]:
    """Return the lines of all the messages."""
    return [line for message in messages for line in message.splitlines()]


def unused_labels(exhibits: Exhibits) -> list[str]:
    """Return the keys of `labels` that are no name and no column of the study, which are likely misspelt."""
    results = exhibits.results
    if not results.labels.given:
        return []
    cells = results.frame("details")
    known = {
        *cells,
        *exhibits.contents.extensions,
        *exhibits.contents.user_tables,
        "hours_short_mean",
    }
    known.update(*(cells[name].unique() for name in ("demand", "staff", "operator")))
    known.update(results.frame("inputs/demand").task.unique())
    return [name + nearest(name, known) for name in results.labels.given if name not in known]


def broken_limits(results: Results) -> list[str]:
    """Return each limit that the hours already worked have broken."""
    if not results.has("history"):
        return []
    history = results.frame("history")
    return [
        f'worker "{results.person(key, str(row.worker))}", week {results.shown(row.week)}: {row.message}'
        for key, row in zip(results.keys_of(history), history.itertuples(), strict=True)
    ]


def causes(failed: pd.DataFrame) -> dict[str, list[str]]:
    """Return why cells have no plan: for each of the first causes, a title and the message's lines."""
    groups = failed.groupby(["status", "message"], sort=False)
    found: dict[str, list[str]] = {}
    for (status, message), rows in islice(groups, MOST_CAUSES):
        where = ", ".join(abridged(list(dict.fromkeys(rows.demand)), 3))
        title = (
            f"{counted(len(rows), 'cell')} {status} ({where}: {', '.join(rows.operator.unique())})"
        )
        found.setdefault(title, []).extend(str(message).splitlines())
    if len(groups) > MOST_CAUSES:
        more = counted(len(groups) - MOST_CAUSES, "more cause")
        found["Other cells with no plan"] = [f"summary.parquet has {more}."]
    return found


def counts(cells: pd.DataFrame) -> list[str]:
    """Return the lines that count the optimal cells, and those that a time limit stopped."""
    solvers = " and ".join(cells.solver.unique())
    optimal = int((cells.status == OPTIMAL).sum())
    lines = [f"{optimal:,} of {counted(len(cells), 'cell')} optimal ({solvers})."]
    if len(in_hand := cells[cells.status == FEASIBLE]):
        short = in_hand.get("hours_short_gap", pd.Series(dtype=float)).max()
        gaps = f"{in_hand.gap.max():.2%}" + f", and of up to {short:.2%} in hours short" * bool(
            short > 0
        )
        lines.append(
            f"{counted(len(in_hand), 'cell')} stopped with a plan in hand, at a gap of up to {gaps}."
        )
    if empty := int((cells.status == TIME_LIMIT).sum()):
        lines.append(f"{counted(empty, 'cell')} stopped with no plan.")
    if resting := int(cells.stopped.sum()) - len(in_hand) - empty:
        lines.append(f"{counted(resting, 'cell')} took P0 from a crisp solve that was stopped.")
    if cells.stopped.any():
        lines.append(
            f"Their figures are marked {STOPPED}. A higher solver.time_limit solves them again."
        )
    return lines


def plan_rows(results: Results) -> tuple[list[list[str]], bool]:
    """Return a row for each distinct plan, or only each scenario's first if they are many, and whether that is all."""
    keys = results.scenarios[:MOST_ROWS]
    groups = [distinct_plans(results.plans(key)) for key in keys]
    is_whole = sum(map(len, groups)) <= MOST_ROWS and len(keys) == len(results.scenarios)
    rows = []
    for key, plans in zip(keys, groups, strict=True):
        for n, cells in enumerate(plans if is_whole else plans[:1]):
            cell = results.cells.loc[cells.index[0]]
            short = words.short_of(cell)
            figures = (
                words.covered(cell.forecast, short),
                words.hours(short),
                words.hours(cell.overtime_hours),
            )
            name = cell_names(cells) + f" {STOPPED}" * bool(cells.stopped.any())
            rows.append(["" if n else results.title(key), name, *figures])
    return rows, is_whole
