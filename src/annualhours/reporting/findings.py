"""This module puts a study's question and its answer into sentences, for the report and the console."""

from itertools import groupby
from typing import NamedTuple

from annualhours.reporting import words
from annualhours.reporting.differences import Choice, Contrasts, Difference, Effect
from annualhours.reporting.exhibits import Exhibits
from annualhours.reporting.results import Results, planned
from annualhours.reporting.tables import entries
from annualhours.reporting.tables.experiments import end_values
from annualhours.reporting.tables.published import (
    ABSENT,
    AGREES,
    DIFFERS,
    OTHER_OPTIMUM,
    Publication,
)
from annualhours.reporting.typesetting.table import STOPPED
from annualhours.reporting.words import listed
from annualhours.text.phrases import counted

MOST_MEASURES = 3  # in one sentence


class Answer(NamedTuple):
    """A study's question, and the sentences that answer it, the most important first."""

    question: str
    lines: list[str]


def findings_of(exhibits: Exhibits) -> Answer:
    """Return the verdict on the paper, or what differs in an experiment, or both."""
    results = exhibits.results
    lines = verdict(exhibits.paper) + headline_gain(exhibits.paper) if exhibits.paper else []
    question = "Do Hasan and Hasan's results reproduce, and what do their fuzzy plans gain?"
    if exhibits.contents.is_summed_up:
        lines += what_differs(exhibits.contrasts)
        if not exhibits.paper:
            question = question_of(exhibits.contrasts)
    return Answer(question, lines + caveats(results))


def verdict(paper: Publication) -> list[str]:
    """Return the sentence that counts the published values by their verdict."""
    tally = paper.tally
    text = f"{tally.get(AGREES, 0):,} of the {len(paper.values):,} published values agree with ours"
    phrases = {
        DIFFERS: ("differs", "differ"),
        OTHER_OPTIMUM: ("is another optimum", "are another optimum"),
        ABSENT: ("is not in this study", "are not in this study"),
    }
    rest = [
        f"{tally[key]:,} {forms[tally[key] > 1]}" for key, forms in phrases.items() if key in tally
    ]
    return [f"{listed([text, *rest]) if len(rest) != 1 else f'{text}, and {rest[0]}'}."]


def headline_gain(paper: Publication) -> list[str]:
    """Return the paper's headline gain, and what is left of it against the forecast."""
    gains = paper.gains.dropna()
    if gains.empty:
        return []
    name = paper.results.labels.name
    rows = list(gains.itertuples())
    ours = listed(
        [f"{r.ours_percent:.2f}%{STOPPED * r.stopped} ({name(str(r.demand))})" for r in rows]
    )
    published = "where the paper has " + listed([f"{row.published_percent:.2f}%" for row in rows])
    if (gains.ours_percent == gains.published_percent).all():
        published = "as published"

    def change(percent: float) -> str:
        if abs(percent) < 100 * words.SHARE_THAT_MATTERS:
            return "the same"
        return f"{abs(percent):.2f}% {'lower' if percent > 0 else 'higher'}"

    no_gain = "there is no gain: " * bool(
        (gains.forecast_percent < 100 * words.SHARE_THAT_MATTERS).all()
    )
    return [
        f"Against the crisp model, {name('fuzzy-and')} lowers the paper's objective Z by {ours}, {published}.",
        "That Z counts shortage after a tolerance has been taken off demand. Against the forecast itself, "
        f"{no_gain}the worst shortage is {listed(list(map(change, gains.forecast_percent)))}.",
    ]


def question_of(contrasts: Contrasts) -> str:
    """Return what an experiment asks, from what it varies."""
    results = contrasts.results
    keys = [
        f"“{results.labels.column(key)}”" for key in dict.fromkeys(e.key for e in contrasts.effects)
    ]
    varied = listed(keys) if len(keys) <= 4 else f"{len(keys)} keys"
    parts = ["how do the operators differ"] * (len(contrasts.best) > 1)
    parts += [f"what changes with {varied}"] * bool(keys)
    question = ", and ".join(parts) or "how much of the demand can be covered"
    years = f", over {results.years:,} generated years" * (results.years > 1)
    return f"{question[0].upper()}{question[1:]}{years}?"


def option_in_words(results: Results, option: Choice) -> str:
    """Return an operator with its γ, as a sentence names it."""
    operator, gamma = option
    return results.labels.name(operator) + ("" if gamma is None else f" at γ = {gamma:g}")


def what_differs(contrasts: Contrasts) -> list[str]:
    """Return the baseline's cover, how each other operator differs from it, and what each key changes."""
    results = contrasts.results
    if not contrasts.best:
        return [f"None of the {counted(len(contrasts.cells), 'cell')} has a plan."]
    baseline = option_in_words(results, contrasts.baseline)
    plans = contrasts.plans[contrasts.baseline]
    uncovered = plans.hours_short_by_day.fillna(plans.hours_short)
    covered = words.covered(plans.forecast.sum(), uncovered.sum())
    short = words.hours(uncovered.mean()) + STOPPED * bool(plans.stopped.any())
    by_day = " day by day" * bool(plans.hours_short_by_day.notna().any())
    scope = (
        f"Over {counted(len(plans), 'scenario')}"
        if len(results.scenarios) > 1
        else "In this scenario"
    )
    lines = [
        f"{scope}, {baseline} covers {covered} of demand{by_day}, "
        f"and leaves {short} short{' on average' * (len(plans) > 1)}."
    ]
    for option in contrasts.best[1:]:
        if differences := contrasts.against_baseline(option):
            changes = changes_in_words(results, differences)
            lines.append(f"Against {baseline}, {option_in_words(results, option)} {changes}.")
    shown = (contrasts.plans[option] for option in contrasts.best)
    if any((plans.true_mrcs - plans.mrcs > words.SHARE_THAT_MATTERS).any() for plans in shown):
        lines.append(
            "A fuzzy plan's Z counts shortage after a tolerance has been taken off demand. "
            "Hours short are against the forecast itself."
        )
    by_key = [list(run) for _, run in groupby(contrasts.effects, lambda effect: effect.key)]
    by_key.sort(key=lambda effects: -abs(effects[0].differences["hours_short"].mean))
    return lines + [effect_in_words(results, effects) for effects in by_key]


def effect_in_words(results: Results, effects: list[Effect]) -> str:
    """Return what one key changes, for the first operator to which it matters."""
    mattering = [e for e in effects if any(matters(*pair) for pair in e.differences.items())]
    effect = (mattering or effects)[0]
    low, high = end_values(results.labels, effect)
    subject = f"“{results.labels.column(effect.key)}” from {low} to {high}"
    if not mattering:
        return f"Taking {subject} makes no difference that matters."
    others = ", though other keys change with it" * effect.confounded
    changes = changes_in_words(results, effect.differences)
    return f"For {option_in_words(results, effect.option)}, taking {subject} {changes}{others}."


def matters(measure: str, difference: Difference) -> bool:
    """Return whether the mean difference is large enough to mention, or its spread is so in both directions."""

    def is_large(size: float) -> bool:
        return words.matters(size, difference.before, "hours" in measure)

    goes_both_ways = is_large(min(difference.low, 0)) and is_large(max(difference.high, 0))
    return is_large(difference.mean) or goes_both_ways


def changes_in_words(results: Results, differences: dict[str, Difference]) -> str:
    """Return a predicate such as `lowers Z by 0.0512, but makes no difference that matters to hours short`."""
    mattering = [name for name, difference in differences.items() if matters(name, difference)]
    if not mattering:
        return "makes no difference that matters"
    text = listed([change_in_words(results, m, differences[m]) for m in mattering[:MOST_MEASURES]])
    unmoved = [m for m in differences if m.startswith("hours_short") and m not in mattering]
    if unmoved:
        names = listed([measure_in_words(results, measure) for measure in unmoved], "or to")
        text += f", but makes no difference that matters to {names}"
    return text


def measure_in_words(results: Results, measure: str) -> str:
    """Return a measure's label as it stands within a sentence."""
    label = results.labels.column(measure)
    if measure in results.labels.given or "." in measure:
        return f"“{label}”"
    return label if measure == "z" else label.lower()


def change_in_words(results: Results, measure: str, difference: Difference) -> str:
    """Return how one measure changes, with its interval or its range over the scenarios."""
    in_hours = measure.startswith("hours")
    places = (
        int(abs(difference.mean) < 10) if in_hours else entries.decimals(measure, difference.mean)
    )
    unit = " h" * in_hours
    is_sampled = results.years > 1
    low, high = (round(end, places) for end in (difference.low, difference.high))
    has_both_signs = low < 0 < high
    if has_both_signs:
        ends = f"−{-low:,.{places}f} to +{high:,.{places}f}"
    else:
        ends = " to ".join(f"{end:,.{places}f}" for end in sorted([abs(low), abs(high)]))
    spread = f" ({'95% interval' if is_sampled else 'range'} {ends}{unit})" * bool(low < high)
    name = measure_in_words(results, measure)
    mark = STOPPED * difference.stopped
    if (is_sampled and has_both_signs) or not words.matters(
        difference.mean, difference.before, in_hours
    ):
        return f"makes no clear difference{mark} to {name}{spread}"
    verb = "lowers" if difference.mean < 0 else "raises"
    return f"{verb} {name} by {abs(difference.mean):,.{places}f}{unit}{mark}{spread}"


def caveats(results: Results) -> list[str]:
    """Return the sentences on cells that have no plan, or that were stopped."""
    cells = results.frame("details")
    lines = []
    if 0 < (missing := len(cells) - len(planned(cells))) < len(cells):
        lines.append(
            f"{missing:,} of {counted(len(cells), 'cell')} {'has' if missing == 1 else 'have'} no plan. "
            "Those are in no mean, and a difference counts only where both sides have one."
        )
    if stopped := int(cells.stopped.sum()):
        lines.append(
            f"{STOPPED} marks what rests on a solve that was stopped at its time limit, "
            f"as in {stopped:,} of {counted(len(cells), 'cell')}. A better plan may exist there."
        )
    return lines
