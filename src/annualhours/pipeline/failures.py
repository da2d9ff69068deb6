"""An error of a job, a hook or a node reaches the user from here, without a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager

from snakemake.exceptions import WorkflowError

from annualhours.errors import InputError, SolverError
from annualhours.pipeline.cluster import reports
from annualhours.pipeline.watching import RunRecord

EXPECTED = InputError, SolverError, OSError  # any other error is a bug, and keeps its traceback


def described(error: Exception) -> str:
    """Return what the user is told of an error."""
    return str(error) if isinstance(error, EXPECTED) else f"{type(error).__name__}: {error}"


class Failures:
    """This class collects a run's errors, for `annualhours run` or for the run that submitted it."""

    def __init__(self, record: RunRecord, on_node: bool) -> None:
        self.record = record
        self.on_node = on_node

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Collect an error of this block, and raise it again in the form that Snakemake prints plainly."""
        try:
            yield
        except Exception as error:
            if self.on_node:
                reports.report(reports.kind_of(error), described(error))
            if not isinstance(error, EXPECTED):
                raise
            self.record.failures.append(error)
            raise WorkflowError(described(error)) from None
