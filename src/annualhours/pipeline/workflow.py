"""A study as the Snakefile sees it. Making one changes nothing on disk."""

import operator
import os
import platform
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, ClassVar

from snakemake.exceptions import WorkflowError

from annualhours.analyses import ANALYSES
from annualhours.errors import InputError, SolverError
from annualhours.fingerprints import code_checksum
from annualhours.pipeline import cluster, receipts
from annualhours.pipeline.claim import claim, clear_remains
from annualhours.pipeline.config import find_study
from annualhours.pipeline.grid import LEAVE, Grid, Task
from annualhours.pipeline.judge import Judge, joint_checksum, sources
from annualhours.pipeline.workers import Workers
from annualhours.planning.cores import solves_at_once
from annualhours.reporting.catalogue import Catalogue
from annualhours.results.store import write_bytes


class Pipeline:
    # For `annualhours run`, which shares Snakemake's process.
    latest: ClassVar["Pipeline | None"] = None
    failures: ClassVar[list[Exception]] = []

    def __init__(self, config: Mapping[str, Any], workflow: Any) -> None:
        self.workflow = workflow
        try:
            self.study = study = find_study(config, workflow.configfiles)
            self.grid = Grid(study)
            self.catalogue = Catalogue(study, list(self.grid.gathered))
            self.out = study.output.as_posix()  # for the rules, to which a module may add a prefix
            self.root = Path(workflow.modifier.path_modifier.replace_prefix(f"{self.out}/x")).parent
            self.protect_inputs()
        except (InputError, OSError) as error:
            raise self.failure(error) from None
        self.batches = cluster.batches(self.grid.tasks)
        self.workers = Workers([study, self.grid, self.grid.cells, *self.grid.tasks.values()])
        self.judge = Judge(self.root, study.settings.solver.time_limit)
        self.prepare_dag, workflow._prepare_dag = workflow._prepare_dag, self.on_new_dag
        Pipeline.latest = self

    def failure(self, error: Exception) -> WorkflowError:
        self.failures.append(error)
        return WorkflowError(str(error))

    def protect_inputs(self) -> None:
        root = self.root.resolve()
        written = {root / file for file in self.catalogue.possible_files(root)}
        for name, path in self.study.files.items():
            if path.resolve().is_relative_to(root / "cells") or path.resolve() in written:
                raise InputError(
                    f"{name}: this run would overwrite it. Copy it out of {self.root}, "
                    "or give the study another output."
                )

    def on_new_dag(self, *arguments: Any, **keywords: Any) -> None:
        workflow = self.workflow
        self.prepare_dag(*arguments, **keywords)
        self.judge.preside(workflow.dag, workflow.persistence)
        show_patterns(workflow.dag)
        if workflow.executor_plugin is None:  # only a picture or a list of the jobs is wanted
            return
        cluster.prepare(workflow)
        if workflow.is_main_process and not (workflow.dryrun or workflow.touch):
            try:
                if (
                    workflow.execution_settings.use_threads
                ):  # before the claim, which they must not share
                    self.workers.start(
                        workflow.resource_settings.cores or 2 if workflow.local_exec else 2
                    )
                claim(self.root)
                clear_remains(self.root, Path(workflow.persistence.path, "locks"))
                self.study.reader.keep(self.root)
                for file in self.catalogue.leftovers(self.root):
                    (self.root / file).unlink(missing_ok=True)
            except (InputError, OSError) as error:
                raise self.failure(error) from None

    def made_report(self) -> bool:
        """Whether Snakemake was asked to bring the report up to date, not just to look."""
        workflow = self.workflow
        if workflow.executor_plugin is None or workflow.dryrun or workflow.touch:
            return False
        return any(job.rule.name == "report" for job in workflow.dag.jobs)

    def task(self, wildcards: Any) -> Task:
        name = wildcards.scenario, wildcards.get("option") or wildcards.get("analysis", LEAVE)
        if name not in self.grid.tasks:
            raise WorkflowError(f"The study has no {name[1]} for {name[0]}.")
        return self.grid.tasks[name]

    def each(
        self, pattern: str, tasks: Callable[[Any], Iterable[Task]]
    ) -> Callable[[Any], list[str]]:
        """An input function: the pattern's file for each task."""

        def files(wildcards: Any) -> list[str]:
            return list(
                dict.fromkeys(
                    pattern.format(
                        **task.wildcards | {k: v for k, v in wildcards.items() if k == "table"}
                    )
                    for task in tasks(wildcards)
                )
            )

        files.pattern = pattern  # type: ignore[attr-defined]
        return files

    def settings(self, code: tuple[str, ...], **uses: Any) -> str:
        """All that a job's files depend on, beside its inputs."""
        return receipts.as_settings(uses | {"code": code_checksum(code)})

    def threads(self, wildcards: Any) -> int:
        """On one machine, an analysis that can use more gets its scenario's share of the cores."""
        workflow, each_solve = self.workflow, self.study.settings.solver.threads
        local = workflow.executor_plugin and workflow.is_main_process and workflow.local_exec
        if not (local and ANALYSES[wildcards.analysis].parallel):
            return each_solve
        share = (workflow.resource_settings.cores or 1) // len(self.study.scenarios)
        return each_solve * solves_at_once(share, each_solve)

    def group(self, wildcards: Any) -> str:
        name = tuple(self.task(wildcards).wildcards.values())
        return cluster.join_group(self.workflow, self.batches[name])

    def run(
        self,
        work: Callable[..., Any],
        subject: Any,
        inputs: Any,
        outputs: Any,
        params: Any,
        log: Any,
    ) -> None:
        """`work` takes the subject, the output folder and its files. It may return facts to keep."""
        start = time.perf_counter()
        try:
            read = joint_checksum(sources(inputs))
            # Gurobi's sessions stay in one process, where they can be counted and reused.
            here = isinstance(subject, Task) and subject.scenario.solver.name != "highs"
            call = operator.call if here else self.workers.call
            facts = dict(call(work, subject, self.root, *map(Path, outputs)) or {})
            facts["seconds"] = time.perf_counter() - start
            lines = facts | {"host": platform.node(), "process": os.getpid()}
            write_bytes(Path(log[0]), "".join(f"{k}: {v}\n" for k, v in lines.items()).encode())
            receipts.write(
                self.judge.receipt_of(log), params.settings, outputs, inputs=read, **facts
            )
        except (InputError, SolverError, OSError) as error:
            raise self.failure(error) from None


def show_patterns(dag: Any) -> None:
    """In --filegraph, which would otherwise say `<input function>`."""
    draw = dag.filegraph_dot

    def filegraph_dot() -> Any:
        for rule in dag.rules:
            rule._input = [getattr(file, "pattern", file) for file in rule._input]
        return draw()

    dag.filegraph_dot = filegraph_dot
