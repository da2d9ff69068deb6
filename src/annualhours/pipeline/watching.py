"""A workflow reports here to `annualhours run`, which has Snakemake in its own process."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from annualhours.pipeline.grid import JobGrid


@dataclass
class RunRecord:
    """A record holds what became of one run. Under plain `snakemake`, nobody reads it."""

    is_watched: bool = False  # by `annualhours run`, which shows the failures itself
    show_progress: Callable[[int, int], None] | None = None  # takes the jobs done, and those in all
    failures: list[Exception] = field(default_factory=list)
    reported: "JobGrid | None" = None  # the study's jobs, once its report is up to date


_watched: ContextVar[RunRecord] = ContextVar("watched")


@contextmanager
def watching() -> Iterator[RunRecord]:
    """Yield the record of the workflow that is run within this block."""
    record = RunRecord(is_watched=True)
    token = _watched.set(record)
    try:
        yield record
    finally:
        _watched.reset(token)


def current_record() -> RunRecord:
    """Return the record that a command is watching, or else a new one."""
    return _watched.get(RunRecord())
