"""This module makes the tables of an experiment: its options, its keys' effects, and its years."""

from itertools import groupby

import pandas as pd

from annualhours.core.operators import CRISP
from annualhours.reporting.differences import Choice, Contrasts, Difference, Effect
from annualhours.reporting.labels import StudyLabels
from annualhours.reporting.results import OPTION, Key, Results
from annualhours.reporting.tables import entries
from annualhours.reporting.tables.entries import Record, typeset
from annualhours.reporting.tables.published import option_of
from annualhours.reporting.typesetting.table import (
    INCOMPLETE,
    NO_PLAN,
    STOPPED,
    Block,
    Heading,
    PrintedTable,
    symbol,
)

Z_NOTE = (
    f"{symbol('Z')} counts shortage after the tolerance has been taken off demand. "
    "Hours short are against the forecast itself."
)
DIFFERENCE_COLUMNS = ["difference", "low", "high", "pairs", "stopped"]


def spread_heading(results: Results) -> str:
    """Return the heading of a difference's `low` and `high`."""
    return "95% interval" if results.years > 1 else "Range"


def spread_note(results: Results) -> str:
    """Return the note that says what a difference's `low` and `high` are."""
    if results.years > 1:
        return "The interval is that of the mean difference, with each generated year as one observation."
    return "Nothing is sampled, so the range is that of the scenarios' own differences."


def from_to(low: float, high: float, measure: str) -> str:
    """Return an interval of differences, or nothing if it has no width to speak of."""
    ends = [typeset(end, measure, signed=True) for end in (low, high)]
    return " to ".join(ends) if ends[0] != ends[1] else ""


def difference_entries(difference: Difference | None, measure: str) -> list[str]:
    """Return a mean difference with its mark, and its interval."""
    if difference is None:
        return ["", ""]
    mean = typeset(difference.mean, measure, signed=True) + STOPPED * difference.stopped
    return [mean, from_to(difference.low, difference.high, measure)]


def difference_record(difference: Difference | None) -> Record:
    """Return a difference as columns of a CSV file."""
    if difference is None:
        return {}
    values = difference.mean, difference.low, difference.high, difference.pairs, difference.stopped
    return dict(zip(DIFFERENCE_COLUMNS, values, strict=True))


def option_name(labels: StudyLabels, option: Choice) -> str:
    """Return an operator and its γ for the side of a table."""
    operator, gamma = option
    return labels.operator(operator) + ("" if gamma is None else f", γ = {gamma:g}")


def options_table(contrasts: Contrasts) -> PrintedTable:
    """Return each option's means over all scenarios, and its differences from the baseline."""
    results = contrasts.results
    labels = results.labels
    means = entries.means(contrasts.cells, OPTION, contrasts.measures).to_dict("records")
    differences = {
        option: contrasts.against_baseline(option)
        for option in contrasts.plans
        if option != contrasts.baseline
    }
    blocks, records = [], []
    for measure in contrasts.measures:
        rows = []
        for row in (row for row in means if pd.notna(row[measure]) or not row["plans"]):
            option = option_of(row)
            difference = differences.get(option, {}).get(measure)
            figures = [f"{row['plans']:,}", entries.entry(row, measure)]
            rows.append(
                [option_name(labels, option), *figures, *difference_entries(difference, measure)]
            )
            keys = {name: row[name] for name in (*OPTION, "plans")}
            records.append(
                keys | {"measure": measure, "mean": row[measure]} | difference_record(difference)
            )
        if rows:
            blocks.append(entries.beside([labels.column(measure)], rows))
    baseline = option_name(labels, contrasts.baseline) if contrasts.best else CRISP
    names = "Measure", "Option", "Plans", "Mean", "Difference", spread_heading(results)
    notes = [
        f"A difference is from {baseline} in the same scenario, where both have a plan. {spread_note(results)}",
        Z_NOTE,
        *entries.mark_notes(blocks, stubs=2),
    ]
    data = pd.DataFrame(records, columns=[*OPTION, "measure", "plans", "mean", *DIFFERENCE_COLUMNS])
    caption = f"Each option over all scenarios, and its difference from {baseline}."
    headings = [(name,) for name in names]
    return PrintedTable(caption, headings, 2, blocks, notes, data.astype({"pairs": "Int64"}))


def values_in_words(labels: StudyLabels, key: str, values: list[float | str]) -> str:
    """Return one value of a key, or the range of several, to four digits."""
    ends = (
        float(f"{end:.4g}") if len(values) > 1 and isinstance(end, float) else end
        for end in (values[0], values[-1])
    )
    return "…".join(dict.fromkeys(labels.value(key, end) for end in ends))


def effects_table(contrasts: Contrasts) -> PrintedTable:
    """Return what each swept key changes, for each operator at its best γ."""
    results = contrasts.results
    labels = results.labels
    blocks, records = [], []
    for key, run in groupby(contrasts.effects, lambda effect: effect.key):
        effects = list(run)
        rows = [
            row for measure in contrasts.measures for row in effect_rows(results, effects, measure)
        ]
        blocks.append(entries.beside([labels.column(key)], rows))
        records += [
            {
                "key": key,
                "operator": effect.option[0],
                "gamma": effect.option[1],
                "measure": measure,
            }
            | {"from": end_values(labels, effect)[0], "to": end_values(labels, effect)[1]}
            | {"before": difference.before, "after": difference.after}
            | difference_record(difference)
            for effect in effects
            for measure, difference in effect.differences.items()
        ]
    blocks, cut = entries.within_length(blocks, "effects")
    names = "Key", "Measure", "Option", "From", "To", "Before", "After", "Difference"
    headings = [(name,) for name in (*names, spread_heading(results))]
    notes = [
        f"Each operator is at the γ with the lowest mean {symbol('Z')}. A difference is a mean over "
        f"scenarios that differ only in the key, and have a plan at both ends. {spread_note(results)}",
        Z_NOTE,
    ]
    if mixed := dict.fromkeys(labels.column(e.key) for e in contrasts.effects if e.confounded):
        notes.append(
            f"No two points of the design differ only in: {', '.join(mixed)}. There, the lowest third "
            "of the values meets the highest, and other keys change along with it."
        )
    notes += entries.mark_notes(blocks, stubs=3) + cut
    columns = ["key", "from", "to", *OPTION, "measure", "before", "after", *DIFFERENCE_COLUMNS]
    caption = "What each key changes, from its lowest value to its highest."
    return PrintedTable(caption, headings, 3, blocks, notes, pd.DataFrame(records, columns=columns))


def end_values(labels: StudyLabels, effect: Effect) -> list[str]:
    """Return the values from which and to which an effect's key goes."""
    ends = effect.low_values, effect.high_values
    return [values_in_words(labels, effect.key, values) for values in ends]


def effect_rows(results: Results, effects: list[Effect], measure: str) -> Block:
    """Return a row for each option, for one key and one measure."""
    rows: Block = []
    for effect in effects:
        if difference := effect.differences.get(measure):
            name = "" if rows else results.labels.column(measure)
            levels = [typeset(level, measure) for level in (difference.before, difference.after)]
            option = option_name(results.labels, effect.option)
            ends = end_values(results.labels, effect)
            rows.append([name, option, *ends, *levels, *difference_entries(difference, measure)])
    return rows


def years_table(results: Results) -> PrintedTable:
    """Return each family's options over its generated years, against crisp in the same years."""
    data = results.frame("comparisons")
    labels = results.labels
    measures = [
        m for m in ("hours_short", "z", *results.added_measures) if (data.measure == m).any()
    ]
    shown = data[data.measure.isin(measures)].head(
        len(measures) * (entries.MOST_PRINTED_ROWS + 100)
    )
    families: dict[Key, dict[Choice, dict[str, Record]]] = {}
    for key, row in zip(results.keys_of(shown), shown.to_dict("records"), strict=True):
        families.setdefault(key, {}).setdefault(option_of(row), {})[row["measure"]] = row
    is_paired = {m: bool(data.difference[data.measure == m].notna().any()) for m in measures}
    several_sizes = len({key.size for key in families}) > 1
    blocks = [
        entries.beside(
            entries.scenario_lines(results, key, several_sizes),
            [year_row(labels, option, options, is_paired) for option in options],
        )
        for key, options in families.items()
    ]
    blocks, cut = entries.within_length(blocks, "comparisons")
    headings: list[Heading] = [("", "Scenario"), ("", "Option"), ("", "Years")]
    for measure in measures:
        names = ["Mean", *["Difference", "95% interval"] * is_paired[measure]]
        headings += [(labels.column(measure), name) for name in names]
    notes = [
        "Years counts those with a plan. A difference is from crisp in the same year, where both have a plan. "
        "comparisons.csv has every measure, with its quantiles and the counts of years lower, equal and higher.",
        Z_NOTE,
        *entries.mark_notes(blocks, stubs=2),
        *cut,
    ]
    if not data.stopped.any():
        data = data.drop(columns="stopped")
    caption = "Each option over the generated years, and its difference from the crisp model."
    return PrintedTable(caption, headings, 2, blocks, notes, data)


def year_row(
    labels: StudyLabels,
    option: Choice,
    options: dict[Choice, dict[str, Record]],
    is_paired: dict[str, bool],
) -> list[str]:
    """Return one option's row of the table of years."""
    counts = options[option]["z"]
    crisp_stopped = any(
        rows["z"]["stopped"] for other, rows in options.items() if other[0] == CRISP
    )
    marks = STOPPED * bool(counts["stopped"]) + INCOMPLETE * bool(
        counts["no_plan"] and counts["years"]
    )
    row = [option_name(labels, option), f"{counts['years']:,}"]
    for measure in is_paired:
        figures = options[option].get(measure, {})
        mean = typeset(figures.get("mean"), measure) if counts["years"] else NO_PLAN
        row.append(mean and mean + marks)
        if option[0] != CRISP and pd.notna(figures.get("difference")):
            mark = STOPPED * bool(counts["stopped"] or crisp_stopped)
            difference = typeset(figures["difference"], measure, signed=True) + mark
            row += [difference, from_to(figures["low"], figures["high"], measure)]
        elif is_paired[measure]:
            row += ["", ""]
    return row
