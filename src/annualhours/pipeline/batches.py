"""With `plans: false`: many cells to a job, which keeps only their figures.

Each row has a key, the checksum of all that it depends on, and a batch is named by its cells' keys. So a
changed study has batches of new names. Their jobs take what rows they can from the old files, which the
summary then clears away.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from annualhours.core.operators import has_gamma
from annualhours.errors import InputError
from annualhours.fingerprints.checksums import checksum
from annualhours.pipeline import receipts
from annualhours.pipeline.tasks import Cell, Placing, Task, Uses, option_name
from annualhours.results import schemas
from annualhours.results.store import read_table, write_table
from annualhours.study.study import Scenario

FOLDER, EARLIER = "batches", "earlier"
WORK = 130_000  # variables, over all of a batch's cells: about 250 of the paper's
ROWS = schemas.schema(
    list(schemas.DETAILS),
    schemas.text("key", "code", "measures"),
    schemas.real("seconds", "stopped_at"),  # the time limit, if it cut the cell short
)


class Member(NamedTuple):
    scenario: Scenario
    operator: str
    gamma: float | None
    key: str


@dataclass(frozen=True)
class Batch(Task):
    """Its `scenario` is that of its first cell."""

    name: str
    members: tuple[Member, ...] = field(compare=False)

    def uses_at(self, scenario: Scenario) -> Uses:
        return {"cells": self.name}

    @property
    def wildcards(self) -> dict[str, str]:
        return {"batch": self.name}

    @cached_property
    def placing(self) -> list[Placing]:
        scenarios = dict.fromkeys(member.scenario for member in self.members)
        return [Placing(own) for own in scenarios if own.settings.places]

    @property
    def has_integers(self) -> bool:
        return Cell(*self.members[0][:3]).has_integers

    @property
    def solves(self) -> int:
        return len(self.members) * (4 if self.scenario.days else 1)


def members_of(scenario: Scenario) -> Iterator[Member]:
    scenario.refuse_if_over()
    settings, own = (
        scenario.settings,
        {"rates": scenario.costs, "measures": repr(scenario.extended.measuring)},
    )
    for operator in settings.operators:
        uses = receipts.as_settings(Cell(scenario, operator).uses | own).encode()
        for gamma in settings.gammas if has_gamma(operator) else [None]:
            key = checksum(uses, option_name(operator, gamma).encode())[:24]
            yield Member(scenario, operator, gamma, key)


def batches_of(members: Iterable[Member]) -> Iterator[Batch]:
    """Equal cells are solved once. A scenario's stay together where they can, as they share much of the work."""
    seen, own, work = set[str](), list[Member](), 0
    last, size, whole = None, 0, False
    for member in (one for one in members if one.key not in seen):
        seen.add(member.key)
        is_next = bool(own) and member.scenario is not own[-1].scenario
        if last != member[:2]:
            cell = Cell(*member[:3])
            last, size, whole = member[:2], cell.variables, cell.has_integers
        if own and (whole or work >= (WORK if is_next else 2 * WORK)):
            yield batch_of(own)
            own, work = [], 0
        own.append(member)
        work += 2 * WORK if whole else size
    yield batch_of(own)


def batch_of(members: list[Member]) -> Batch:
    """With another time limit it has another name, so that its finished cells are not deleted with its file."""
    scenario = members[0].scenario
    name = checksum(repr([scenario.solver.time_limit, *(own.key for own in members)]).encode())
    return Batch(scenario, name[:16], tuple(members))


def rows_in(files: Iterable[Path], code: str) -> pa.Table:
    """Those that this code gave. A damaged file has none."""
    tables = [ROWS.empty_table()]
    for file in files:
        with suppress(InputError, KeyError):
            table = read_table(file)
            tables += [table.filter(pc.field("code") == code)] if table.schema == ROWS else []
    return pa.concat_tables(tables)


@lru_cache(maxsize=1)
def known_rows(output: Path, code: str) -> tuple[pa.Table, dict[str, list[int]]]:
    """Read once in each process, since no two batches of a run share a cell."""
    table = rows_in(sorted(output.glob(f"{FOLDER}/*.parquet")), code).combine_chunks()
    places: dict[str, list[int]] = {}
    for place, key in enumerate(table["key"].to_pylist()):
        places.setdefault(key, []).append(place)
    return table, places


def known(
    output: Path, code: str, keys: Iterable[str], time_limit: float | None
) -> dict[str, dict[str, Any]]:
    table, places = known_rows(output, code)
    rows = table.take(
        pa.array([place for key in keys for place in places.get(key, ())], pa.int64())
    ).to_pylist()
    return {row["key"]: row for row in rows if row["stopped_at"] in (None, time_limit)}


def gathered(output: Path, batches: list[Batch], members: list[Member]) -> pa.Table:
    """A row for each member. Other batches are then cleared away, but for rows that may be asked for again."""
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
        pc.index_in(pa.array([own.key for own in members]), table["key"].combine_chunks())
    )


def measures_in(table: pa.Table) -> list[dict[str, float | None]]:
    return [json.loads(text) if text else {} for text in table["measures"].to_pylist()]
