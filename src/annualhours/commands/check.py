"""`annualhours check` says what was read and what is wrong, and solves nothing."""

from argparse import Namespace
from collections.abc import Collection, Iterator, Mapping
from itertools import chain
from pathlib import Path

from annualhours.commands.check_summary import absences, annual_hours, what_was_read
from annualhours.commands.main import DONE, NO_PLAN_OR_BREACH
from annualhours.core.problem import Tolerances
from annualhours.errors import YearIsOver
from annualhours.findings import Findings
from annualhours.planner.handout.listings import as_csv, write_listings
from annualhours.results.store import write_bytes
from annualhours.study.keys.study_file import read_settings
from annualhours.study.scenario import Scenario
from annualhours.study.study import Study
from annualhours.text.phrases import abridged, counted
from annualhours.workforce.audit import audit_history, audit_prorating
from annualhours.workforce.history.freezing import unkeepable_frozen_weeks
from annualhours.workforce.leave.obstacles import too_few_places
from annualhours.workforce.leave.rules import with_even_leave
from annualhours.workforce.long_weeks.rules import with_likely_caps
from annualhours.workforce.obstacles import impossible_contracts
from annualhours.workforce.problem import WorkforceProblem

YEARS = "generated-demand.csv"


def main(arguments: Namespace) -> int:
    study = read_study(arguments.study, arguments.tables)
    problems = {
        s: s.problem if s.is_over else with_likely_caps(with_even_leave(s.problem))
        for s in study.staffings
    }
    print(*what_was_read(study), sep="\n")
    section("Columns", study.findings.readings)
    for scenario in {s.staff: s for s in reversed(study.staffings)}.values():
        section(f'Annual hours of "{scenario.staff}"', list(annual_hours(scenario)))
        section(f'Absences of "{scenario.staff}"', list(absences(scenario)))
    section("Notes", study.notes)
    print_past_breaches(problems.values())
    ahead = {scenario: problem for scenario, problem in problems.items() if not scenario.is_over}
    unkept = [b.text(p) for p in ahead.values() for b in unkeepable_frozen_weeks(p)]
    warnings = list(dict.fromkeys([*study.warnings, *unkept]))
    section("Warnings", warnings)
    impossible = list(contracts_not_kept(study, ahead))
    section("Contracts that cannot be kept", impossible)
    if not impossible:
        doubts = f"{counted(len(warnings), 'warning')} above could change the answer."
        print(f"\n{doubts if warnings else 'No faults found.'}")
    try:
        for scenario in problems:
            scenario.refuse_if_over()
    except YearIsOver as advice:
        print(advice)
    return NO_PLAN_OR_BREACH if impossible else DONE


def read_study(path: Path, tables: Path | None) -> Study:
    """Return the study, and write each of its tables as it was understood to the folder `tables`."""
    findings = Findings(listings={} if tables else None)
    settings = read_settings(path)
    try:
        study = Study(settings, path.parent, path, findings=findings)
    finally:  # what was understood helps most when something is wrong
        if tables and findings.listings:
            inputs = [path.parent / source.file for source in settings.sources]
            names = write_listings(findings.listings, tables, inputs)
            print(f"Wrote {', '.join(names)} to {tables}.\n")
    if tables and (years := generated_years(study)):
        write_bytes(tables / YEARS, years)
        print(f"Wrote {YEARS} to {tables}.\n")
    return study


def print_past_breaches(problems: Collection[WorkforceProblem]) -> None:
    """Print the limits that the weeks already worked have broken."""
    for title, audit in (
        ("Limits that history has broken or put out of reach", audit_history),
        (
            "Within the limits as written, but above the share of them that plans keep to",
            audit_prorating,
        ),
    ):
        section(title, [breach.text(problem) for problem in problems for breach in audit(problem)])


def contracts_not_kept(
    study: Study, problems: Mapping[Scenario, WorkforceProblem]
) -> Iterator[str]:
    """Yield the reason for each contract that no plan can keep."""
    # A tolerance of its own lets a fuzzy cell be solved where the crisp one cannot.
    softened = all(map(study.settings.softens, study.settings.operators))
    strict = not softened or any(scenario.automatic for scenario in study.scenarios)
    for scenario, problem in problems.items():
        tolerances = Tolerances() if strict else scenario.tolerances
        for worker, why in impossible_contracts(problem, tolerances):
            yield f"{scenario.workforce.files.roster.place(worker)}: {why}"
        yield from filter(None, [too_few_places(scenario.problem)])


def generated_years(study: Study) -> bytes | None:
    """Return the generated demand as a long CSV, from which `where` can pick one year as a file."""
    names = {entry.name for entry in study.settings.demand if entry.generate}
    rows = (
        [*scenario.key.values(), task, study.year.shown(week), amount]
        for scenario in study.scenarios
        if scenario.demand in names
        for task, weekly in zip(
            scenario.problem.tasks, scenario.problem.demand.tolist(), strict=True
        )
        for week, amount in enumerate(weekly, 1)
    )
    return (
        as_csv(chain([[*study.scenarios[0].key, "task", "week", "hours"]], rows)) if names else None
    )


def section(title: str, lines: list[str]) -> None:
    if lines:
        print(f"\n{title}:", *abridged(list(dict.fromkeys(lines)), 200), sep="\n  ")
