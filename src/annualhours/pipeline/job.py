"""One job of the workflow."""

import json
import os
import platform
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from annualhours.pipeline import stamps
from annualhours.pipeline.fingerprints import checksum
from annualhours.results.store import write_bytes

STATE = ".state"


@dataclass(eq=False)
class Job:
    """`name` is the rule's, then the values of its wildcards."""

    output: Path
    name: tuple[str, ...]
    files: list[str]  # within `output`
    uses: Mapping[str, Any]  # all that the files depend on, beside `after`
    work: Callable[..., Mapping[str, Any] | None]  # takes the files; returns facts to stamp
    after: list["Job"] = field(default_factory=list)
    crisp: "Job | None" = None  # the cell that sets P0, where that is automatic
    variables: int = 0  # about how many its model has
    batch: int = 0  # the submission it joins on a cluster

    @cached_property
    def paths(self) -> list[Path]:
        return [self.output / file for file in self.files]

    @cached_property
    def stamp(self) -> Path:
        return self.output / STATE / ("/".join(self.name) + ".json")

    @cached_property
    def settings(self) -> str:
        """One string, because Snakemake compares separate params as an unnamed set."""
        earlier = checksum(*(job.settings.encode() for job in self.after))
        return json.dumps({**self.uses, "after": earlier}, sort_keys=True, default=str)

    @property
    def inputs(self) -> list[str]:
        return [str(job.stamp) for job in self.after]

    def mem_mb(self, attempt: int) -> int:
        """About twice the peak in benchmarks/, and twice as much on each retry."""
        return (600 + self.variables // 400) * int(2 ** (attempt - 1))

    def minutes(self, attempt: int) -> int:
        return int(1 + (self.variables / 20_000) ** 1.5) * int(3 ** (attempt - 1))

    def run(self, log: Path) -> None:
        start = time.perf_counter()
        facts = {**(self.work(*self.paths) or {}), "seconds": time.perf_counter() - start}
        lines = facts | {"host": platform.node(), "process": os.getpid()}
        write_bytes(log, "".join(f"{name}: {fact}\n" for name, fact in lines.items()).encode())
        stamps.write(self.stamp, self.settings, self.paths, **facts)
