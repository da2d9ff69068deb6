"""A study as the Snakefile sees it."""

import errno
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, ClassVar

from filelock import FileLock, Timeout
from snakemake.common.configfile import load_configfile
from snakemake.exceptions import WorkflowError

from annualhours.errors import InputError, SolverError
from annualhours.inputs.study import Study
from annualhours.inputs.study_file import validate
from annualhours.locations import bundled
from annualhours.pipeline import cluster, stamps
from annualhours.pipeline.job import STATE, Job
from annualhours.pipeline.jobs import Jobs
from annualhours.results.store import UNFINISHED


def find_study(config: Mapping[str, Any], configfiles: list[Any]) -> Study:
    """The study that Snakemake's config stands for. With no config at all, it is the paper's.

    Its file is read again, for the line numbers and because paths are relative to it.
    """
    if "study" in config:
        return Study.from_file(
            Path(config["study"]), {k: v for k, v in config.items() if k != "study"}
        )
    for file in reversed(configfiles):
        own = load_configfile(file)
        if own.keys() <= config.keys() and own.get("demand") == config.get("demand"):
            return Study.from_file(shortest(Path(file)), overrides(config, own))
    if "demand" in config or "staff" in config:
        return Study(validate(config, "config"), Path())
    return Study.from_file(shortest(bundled("config/config.yaml")), config)


def overrides(config: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """What --config, or the workflow that uses this one, has changed."""
    return {
        key: overrides(value, own[key])
        if isinstance(value, dict) and isinstance(own.get(key), dict)
        else value
        for key, value in config.items()
        if key not in own or own[key] != value
    }


def shortest(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


class Pipeline:
    """Checks the study, claims its output folder, and answers the rules' questions."""

    # For `annualhours run`, which shares Snakemake's process.
    latest: ClassVar["Pipeline | None"] = None
    failures: ClassVar[list[Exception]] = []

    def __init__(self, config: Mapping[str, Any], workflow: Any) -> None:
        self.workflow = workflow
        try:
            self.study = find_study(config, workflow.configfiles)
            self.jobs = Jobs(self.study)
            if workflow.is_main_process:
                self.protect_inputs()
                self.claim()
                self.review()
        except (InputError, OSError) as error:
            raise self.failure(error) from None
        self.out = self.study.output.as_posix()
        self.gurobi_sessions = int(self.study.settings.solver.name != "highs")
        self.threads = self.study.settings.solver.threads
        Pipeline.latest = self

    def failure(self, error: Exception) -> WorkflowError:
        self.failures.append(error)
        return WorkflowError(str(error))

    def protect_inputs(self) -> None:
        cells = (self.study.output / "cells").resolve()
        written = {
            path.resolve()
            for name, job in self.jobs.items()
            if name[0] != "cell"
            for path in job.paths
        }
        written |= {path.resolve() for path in self.jobs.leftovers()}
        for name, path in self.study.files.items():
            if path.resolve().is_relative_to(cells) or path.resolve() in written:
                raise InputError(
                    f"{name}: this run would overwrite it. Copy it out of {self.study.output}, "
                    "or give the study another output."
                )

    def claim(self) -> None:
        """The system frees this lock when the process dies, so it never needs undoing by hand."""
        output = self.study.output
        try:
            (output / STATE).mkdir(parents=True, exist_ok=True)
            self.lock = FileLock(output / STATE / "lock", blocking=False)
            self.lock.acquire()
        except Timeout:
            raise InputError(
                f"Another run is already writing to {output}. Wait for it to end, or stop it."
            ) from None
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise
            raise InputError(f"output: cannot write to {output}: {error.strerror}.") from None

    def review(self) -> None:
        for folder, _, names in os.walk(self.study.output):
            for name in names:
                if name.startswith(".") and name.endswith(UNFINISHED):
                    Path(folder, name).unlink(missing_ok=True)
        limit = self.study.settings.solver.time_limit
        for job in self.jobs.values():
            done = stamps.review(job.stamp, job.settings, job.paths, limit)
            if done and job.crisp and not (lost := job.crisp.paths[-1]).exists():
                # Snakemake would redo this finished job only because an input is missing.
                lost.parent.mkdir(parents=True, exist_ok=True)
                lost.touch()

    def targets(self) -> list[str]:
        """Every stamp, because Snakemake does not miss a file that only a finished job needs."""
        return [str(job.stamp) for job in self.jobs.values()]

    def job(self, rule: str, wildcards: Any) -> Job:
        cluster.prepare(self.workflow)
        try:
            return self.jobs[rule, *wildcards]
        except KeyError:
            raise WorkflowError(f"The study has no job {' '.join([rule, *wildcards])}.") from None

    def files(self, *name: str) -> list[str]:
        return [str(path) for path in self.jobs[name].paths] if name in self.jobs else []

    def inputs(self, rule: str) -> Callable[[Any], list[str]]:
        return lambda wildcards: self.job(rule, wildcards).inputs

    def crisp(self, rule: str) -> Callable[[Any], list[str]]:
        def files(wildcards: Any) -> list[str]:
            crisp = self.job(rule, wildcards).crisp
            return [str(crisp.paths[-1])] if crisp else []

        return files

    def settings(self, rule: str) -> Callable[[Any], str]:
        return lambda wildcards: self.job(rule, wildcards).settings

    def mem_mb(self, rule: str) -> Callable[[Any, int], int]:
        return lambda wildcards, attempt: self.job(rule, wildcards).mem_mb(attempt)

    def minutes(self, rule: str) -> Callable[[Any, int], int]:
        return lambda wildcards, attempt: self.job(rule, wildcards).minutes(attempt)

    def group(self, rule: str) -> Callable[[Any], str]:
        return lambda wildcards: cluster.join_group(self.workflow, self.job(rule, wildcards))

    def run(self, rule: str, wildcards: Any, log: Any) -> None:
        job = self.job(rule, wildcards)
        try:
            if job.crisp and not self.jobs.done(job.crisp):
                raise SolverError(f"{job.crisp.paths[-1]} is out of date. Run the whole study.")
            if rule in ("tables", "report"):  # they show whichever results are there
                for path in self.jobs.leftovers():
                    path.unlink(missing_ok=True)
            job.run(Path(log[0]))
        except (InputError, SolverError, OSError) as error:
            raise self.failure(error) from None
