"""The one judge of what is done, set into Snakemake in place of its own.

Snakemake trusts a file that exists, unless its records say otherwise. It cannot see a file cut short,
and its records can be lost. It has no public way to say that a file under a fixed name is stale, so
this module, and `cluster`, reach into it. Only our own jobs are judged here: those of a workflow that
uses us as a module keep Snakemake's rules, and follow ours as usual.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from annualhours.fingerprints import checksum, file_checksum
from annualhours.pipeline import receipts


def sources(inputs: Any) -> list[str]:
    """The files that a result rests on. Solving `crisp` again gives the same P0, so it only orders."""
    crisp = set(inputs.get("crisp") or ())
    return [str(file) for file in inputs if file not in crisp]


def joint_checksum(files: list[str], of: Callable[[Path], str | None] = file_checksum) -> str:
    return checksum(*(str(of(Path(file))).encode() for file in files))


class Judge:
    def __init__(self, output: Path, time_limit: float | None) -> None:
        self.output, self.logs, self.time_limit = output, output / "logs", time_limit
        self.seen: dict[Path, str | None] = {}

    def receipt_of(self, log: Any) -> Path:
        return receipts.place(
            self.output, *Path(log[0]).relative_to(self.logs).with_suffix("").parts
        )

    def owns(self, job: Any) -> bool:
        logged_here = len(job.log) and Path(job.log[0]).is_relative_to(self.logs)
        return bool(logged_here and job.params.get("settings"))

    def checksum(self, path: Path) -> str | None:
        if path not in self.seen:
            self.seen[path] = file_checksum(path)
        return self.seen[path]

    def done(self, job: Any) -> bool:
        receipt = receipts.read(self.receipt_of(job.log))
        return (
            receipt.get("settings") == job.params.settings
            and receipts.vouches(receipt, job.output, self.time_limit)
            and receipt.get("inputs") == joint_checksum(sources(job.input), self.checksum)
        )

    def preside(self, dag: Any, persistence: Any) -> None:
        """Over one DAG, whichever way it was asked for."""
        decide, incomplete = dag.update_needrun, persistence.incomplete

        async def update_needrun(create_inventory: bool = False) -> None:
            with set_aside(dag, self.finished_jobs(dag)):
                await decide(create_inventory)

        async def half_written(job: Any) -> Any:
            return [] if self.owns(job) else await incomplete(job)

        dag.update_needrun, persistence.incomplete = update_needrun, half_written

    def finished_jobs(self, dag: Any) -> set[Any]:
        """The others are declared missing."""
        self.seen.clear()
        finished, due = set(), set[str]()
        for job in (job for level in dag.toposorted() for job in level):
            if dag.finished(job) or not self.owns(job):
                continue
            forced = job.rule in dag.forcerules and job not in dag.omitforce
            if forced or not dag.forcefiles.isdisjoint(job.output):
                due.update(job.output)
            elif due.isdisjoint(sources(job.input)) and self.done(job):
                finished.add(job)
            else:
                due.update(job.output)
                dag.reason(job).missing_output.update(job.output)
        return finished


@contextmanager
def set_aside(dag: Any, jobs: set[Any]) -> Iterator[None]:
    """While Snakemake decides what to run, these jobs count as finished and need nothing."""
    needs = {job: dict(dag.dependencies[job]) for job in jobs}
    for job, earlier in needs.items():
        dag.dependencies[job].clear()
        for other in earlier:
            del dag.depending[other][job]
    dag._finished |= jobs
    try:
        yield
    finally:
        dag._finished -= jobs
        dag._len = len(dag._finished | dag._needrun)
        for job, earlier in needs.items():
            for other, files in earlier.items():
                if not dag.needrun(other):  # or a group could seem to wait for itself
                    dag.dependencies[job][other] = dag.depending[other][job] = files
