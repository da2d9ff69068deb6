"""`annualhours check`"""

from argparse import Namespace
from collections.abc import Iterator

from annualhours.audit import audit_history
from annualhours.commands.main import DONE, NO_PLAN_OR_BREACH
from annualhours.inputs.dates import first_day
from annualhours.inputs.study import Scenario, Study
from annualhours.model.operators import CRISP
from annualhours.phrases import abridged, counted, hours, plain
from annualhours.pipeline.grid import cells_of
from annualhours.planning.obstacles import impossible_contracts
from annualhours.problem import Tolerances


def main(arguments: Namespace) -> int:
    study = Study.from_file(arguments.study)
    staffs = study.staffings
    print(*what_was_read(study, staffs), sep="\n")
    section("Notes", study.notes)
    section(
        "Limits that history has broken or put out of reach",
        [str(b) for s in staffs for b in audit_history(s.problem)],
    )

    # A tolerance of its own lets a fuzzy cell be solved where the crisp one cannot.
    strict = CRISP in study.settings.operators or any(s.automatic for s in study.scenarios)
    impossible = []
    for scenario in staffs:
        table = study.staff_tables[scenario.staff]
        found = impossible_contracts(
            scenario.problem, Tolerances() if strict else scenario.tolerances
        )
        impossible += [
            f"{table.place(table.workers.index(worker))}: {why}" for worker, why in found
        ]
    section("Contracts that cannot be kept", impossible)
    if not impossible:
        print("\nNo faults found.")
    return NO_PLAN_OR_BREACH if impossible else DONE


def section(title: str, lines: list[str]) -> None:
    if lines:
        print(f"\n{title}:", *abridged(list(dict.fromkeys(lines)), 200), sep="\n  ")


def what_was_read(study: Study, staffs: list[Scenario]) -> Iterator[str]:
    weeks, start = study.scenarios[0].problem.demand.shape[1], study.settings.calendar.start
    dates = f", from {start:%A} {start} to the week of {first_day(weeks, start)}" if start else ""
    yield f"Calendar: {counted(weeks, 'week')}{dates}"
    for scenario in (
        s
        for s in study.scenarios
        if (s.staff, s.size, s.sweep) == (staffs[0].staff, staffs[0].size, staffs[0].sweep)
    ):
        yield f'Demand "{scenario.demand}": {hours(scenario.problem.demand.sum())}'
        for task, weekly in zip(scenario.problem.tasks, scenario.problem.demand, strict=True):
            yield f"  {task}: {hours(weekly.sum())}, from {hours(weekly.min())} to {hours(weekly.max())} a week"
    for scenario in (s for s in staffs if s.sweep == staffs[0].sweep):
        problem, counts = scenario.problem, scenario.problem.counts
        leave = round(counts @ (1 - problem.availability[:, problem.lead :]).sum(axis=1), 1)
        yield (
            f'Staff "{scenario.staff}": {counted(scenario.size, "worker")}, contracted for '
            f"{hours(float(counts @ problem.year_min))} and at most {hours(float(counts @ problem.year_max))}, "
            f"with {counted(leave, 'week')} of absence"
        )
        if problem.worked.size:
            yield f"  History: weeks {problem.timeline[0]} to {problem.weeks[0] - 1}"
    for limit in study.settings.rolling_limits:
        yield f"Rolling limit: {hours(limit.average)} a week over {counted(limit.weeks, 'week')}"
    for key in study.settings.sweep:
        values = dict.fromkeys(plain(scenario.sweep[key]) for scenario in staffs)
        yield f"Sweep: {key} at {', '.join(values)}"
    cells = sum(len(cells_of(scenario)) for scenario in study.scenarios)
    yield f"Grid: {counted(cells, 'cell')}, to be written to {study.output}"
