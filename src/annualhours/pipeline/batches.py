"""With `plans: false`: many cells to a job, which keeps only their figures.

Each row has a key, the checksum of all that it depends on, and a batch is named by its cells' keys. So a
changed study has batches of new names. Their jobs take what rows they can from the old files, which the
summary then clears away.
"""

import json
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from annualhours.core.operators import CRISP
from annualhours.core.outcome import TIME_LIMIT
from annualhours.core.solvers.options import SolverOptions
from annualhours.errors import InputError
from annualhours.fingerprints.checksums import checksum
from annualhours.pipeline import receipts
from annualhours.pipeline.folders import Uses
from annualhours.pipeline.tasks import Cell, Placing, Task, option_name
from annualhours.results import schemas
from annualhours.results.cell_records import outcome_in
from annualhours.results.store import read_table, write_table
from annualhours.study.results import measures_of, result_of, row_of
from annualhours.study.scenario import Scenario
from annualhours.study.solving import Solves

FOLDER, EARLIER = "batches", "earlier"
WORK = 130_000  # variables, over all of a batch's cells: about 250 of the paper's
Row = dict[str, Any]
SOLVING = ("annualhours.core.cell", "annualhours.results.cell_records")
MEASURING = (
    "annualhours.study.results",
    "annualhours.study.solving",
)  # for costs, days and measures


class Member(NamedTuple):
    """This is one cell of a batch."""

    scenario: Scenario
    operator: str
    gamma: float | None
    key: str


@dataclass(frozen=True)
class Batch(Task):
    """This solves many cells in one job. Its `scenario` is that of the first."""

    name: str
    members: tuple[Member, ...] = field(compare=False)
    modules: tuple[str, ...]  # the code that the rows of any batch of the study rest on

    def uses_at(self, scenario: Scenario) -> Uses:
        return {"cells": self.name}

    @property
    def wildcards(self) -> dict[str, str]:
        return {"batch": self.name}

    @cached_property
    def placing(self) -> list[Placing]:
        scenarios = dict.fromkeys(member.scenario for member in self.members)
        return [Placing(scenario) for scenario in scenarios if scenario.settings.places]

    @property
    def has_integers(self) -> bool:
        return Cell(*self.members[0][:3]).has_integers

    @property
    def solves(self) -> int:
        return len(self.members) * (4 if self.scenario.days else 1)

    def known_rows(self, output: Path, code: str, time_limit: float | None) -> dict[str, Row]:
        """Return, by their keys, the rows of its members that earlier batches have."""
        table, places = earlier_rows(output, code)
        wanted = [place for member in self.members for place in places.get(member.key, ())]
        rows = table.take(pa.array(wanted, pa.int64())).to_pylist()
        return {row["key"]: row for row in rows if row["stopped_at"] in (None, time_limit)}

    def solved_rows(
        self, output: Path, solver: SolverOptions, known: dict[str, Row]
    ) -> dict[str, Row]:
        """Solve the members that are not `known`, and return their rows by their keys."""
        rows = {}
        for scenario, group in groupby(self.members, lambda member: member.scenario):
            members = sorted(group, key=lambda member: member.operator != CRISP)
            if all(member.key in known for member in members):
                continue
            placed = Task(scenario).placed(output)
            # What is worked out for a problem lives as long as it does, so each gets a copy that can go.
            solves = Solves(scenario, replace(placed), solver)
            for member in members:
                if member.key not in known:
                    rows[member.key] = solved_row(solves, member)
                elif member.operator == CRISP:
                    solves.crisp = outcome_in(known[member.key])
        return rows


def solved_row(solves: Solves, member: Member) -> Row:
    scenario, operator, gamma, _ = member
    start = time.perf_counter()
    outcome = solves.outcome(operator, gamma)
    seconds = time.perf_counter() - start + outcome.seconds_shared
    problem = solves.problem(operator, gamma, outcome)
    split = solves.split(operator, gamma, outcome)
    cell = scenario.key | {"operator": operator, "gamma": gamma}
    row = cell | row_of(problem, outcome, split) | {"seconds": seconds}
    if scenario.extended.measuring:
        result = result_of(scenario, cell, problem, outcome, split)
        row["measures"] = json.dumps(measures_of(scenario, result))
    if outcome.stopped or (split and split.status == TIME_LIMIT):
        row["stopped_at"] = solves.options.time_limit
    return row


def members_of(scenario: Scenario) -> Iterator[Member]:
    """Yield the scenario's cells, each with the checksum of all that its row depends on."""
    scenario.refuse_if_over()
    settings = scenario.settings
    measuring = {"rates": scenario.costs, "measures": repr(scenario.extended.measuring)}
    for operator in settings.operators:
        cell = Cell(scenario, operator)
        uses = receipts.as_settings(cell.uses | cell.rests_on | measuring).encode()
        for gamma in scenario.gammas_of(operator):
            key = checksum(uses, option_name(operator, gamma).encode())[:24]
            yield Member(scenario, operator, gamma, key)


def modules_of(members: list[Member]) -> tuple[str, ...]:
    """Return the modules that any of these cells' rows rest on."""
    modules = set(SOLVING)
    for scenario, operator in {member[:2] for member in members}:
        modules.update(Cell(scenario, operator).rests_on["modules"])
        if scenario.costs or scenario.days or scenario.extended.measuring:
            modules.update(MEASURING)
    return tuple(sorted(modules))


def batches_of(members: list[Member]) -> Iterator[Batch]:
    """Pack the distinct cells into batches. A scenario's stay together, as they share much of the work."""
    modules = modules_of(members)
    packed: list[Member] = []
    work = 0
    for _, group in groupby(distinct(members), lambda member: member[:2]):
        alike = list(group)
        cell = Cell(*alike[0][:3])
        for member in alike:
            is_next = bool(packed) and member.scenario is not packed[-1].scenario
            if packed and (cell.has_integers or work >= (WORK if is_next else 2 * WORK)):
                yield batch_of(packed, modules)
                packed, work = [], 0
            packed.append(member)
            work += 2 * WORK if cell.has_integers else cell.variables
    yield batch_of(packed, modules)


def distinct(members: list[Member]) -> Iterable[Member]:
    """Return the first of the members with each key."""
    first: dict[str, Member] = {}
    for member in members:
        first.setdefault(member.key, member)
    return first.values()


def batch_of(members: list[Member], modules: tuple[str, ...]) -> Batch:
    """Name a batch by its cells and its time limit, so that a new limit deletes no finished cell with its file."""
    scenario = members[0].scenario
    keys = [scenario.solver.time_limit, *(member.key for member in members)]
    return Batch(scenario, checksum(repr(keys).encode())[:16], tuple(members), modules)


def rows_in(files: Iterable[Path], code: str) -> pa.Table:
    """Return the rows in these files that this code gave. A damaged file has none."""
    tables = [schemas.BATCH.empty_table()]
    for file in files:
        with suppress(InputError, KeyError):
            table = read_table(file)
            tables += (
                [table.filter(pc.field("code") == code)] if table.schema == schemas.BATCH else []
            )
    return pa.concat_tables(tables)


@lru_cache(maxsize=1)
def earlier_rows(output: Path, code: str) -> tuple[pa.Table, dict[str, list[int]]]:
    """Return all stored rows, and their places by key. They are read once in each process,
    since no two batches of a run share a cell."""
    table = rows_in(sorted(output.glob(f"{FOLDER}/*.parquet")), code).combine_chunks()
    places: dict[str, list[int]] = {}
    for place, key in enumerate(table["key"].to_pylist()):
        places.setdefault(key, []).append(place)
    return table, places


def gathered(output: Path, batches: list[Batch], members: list[Member]) -> pa.Table:
    """Return a row for each member, and clear other batches away, but for rows that may be asked for again."""
    files = [output / FOLDER / f"{batch.name}.parquet" for batch in batches]
    table = pa.concat_tables(map(read_table, files))
    others = sorted(set(output.glob(f"{FOLDER}/*.parquet")) - set(files))
    if stale := [file for file in others if file.stem != EARLIER]:
        kept = rows_in(others, table["code"][0].as_py())
        kept = kept.filter(pc.invert(pc.is_in(kept["key"], table["key"].combine_chunks())))
        write_table(output / FOLDER / f"{EARLIER}.parquet", kept)
    for file in stale:
        for path in (
            file,
            receipts.place(output, "batch", file.stem),
            output / f"logs/batch/{file.stem}.log",
        ):
            path.unlink(missing_ok=True)
    return table.take(
        pc.index_in(pa.array([member.key for member in members]), table["key"].combine_chunks())
    )


def measures_in(table: pa.Table) -> list[dict[str, float | None]]:
    return [json.loads(text) if text else {} for text in table["measures"].to_pylist()]
