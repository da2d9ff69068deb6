"""This module hooks into Snakemake's workflow and its graph of jobs."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from snakemake.dag import DAG
from snakemake.jobs import Job, Reason

from annualhours.pipeline.internals.compatibility import Incompatible, require
from annualhours.pipeline.internals.session import Mode, Snakemake
from annualhours.pipeline.judge import Cause, Judge

ON_WORKFLOW = ("_prepare_dag", "execute", "create_report")
ON_DAG = (
    *("init", "update_needrun", "update", "file2jobs", "toposorted", "dependencies", "depending"),
    *("_finished", "_needrun", "_len", "targetjobs", "targetfiles", "forcerules", "forcefiles"),
    *("omitforce", "_reason", "filegraph_dot", "register_running", "check_and_touch_output"),
)
ON_RECORDS = ("incomplete", "started", "finished", "metadata")


class Listener(Protocol):
    """A listener is told of each stage of a run, in this order."""

    def before_run(self, mode: Mode, locks: Path) -> None: ...
    def tables(self) -> Sequence[Path]: ...
    def causes(self, job: Job) -> list[Cause]: ...
    def before_jobs(self, ours: list[Job], remade: list[Path]) -> None: ...
    def before_packing(self, ours: list[Job]) -> None: ...
    def before_first_job(self, mode: Mode) -> None: ...
    def after_job(self, job: Job, latency: float) -> None: ...
    def after_run(self, ours: list[Job]) -> None: ...


class StatedReason(Reason):
    """This is Snakemake's reason to run a job, in our words. Its own cannot name a key or a table."""

    def __init__(self, causes: list[Cause]) -> None:
        super().__init__()
        self.causes = causes

    def clear(self) -> None:
        super().clear()
        self.causes = []

    def get_names(self) -> Iterator[str]:
        yield from [cause.words for cause in self.causes] or super().get_names()

    def __str__(self) -> str:
        return "; ".join(map(str, self.causes)) or str(super().__str__())

    def __bool__(self) -> bool:
        return (bool(self.causes) and not self.finished) or bool(super().__bool__())


class Hooks:
    """The hooks call the listener at each stage, and let the judge say which of our jobs are done."""

    def __init__(self, snakemake: Snakemake, judge: Judge, listener: Listener) -> None:
        self.snakemake = snakemake
        self.workflow = snakemake.workflow
        self.judge = judge
        self.listener = listener
        self.ran: set[str] = set()
        require(self.workflow, ON_WORKFLOW)
        self.hook("_prepare_dag", after=self.on_new_dag)
        self.hook("execute", after=self.on_executed)
        self.hook("create_report")

    def expect(self, *hooks: str) -> None:
        """Refuse a Snakemake that has come this far without calling these hooks."""
        for name in (name for name in hooks if name not in self.ran):
            raise Incompatible(f"it never called {name}")

    def hook(self, name: str, after: Callable[[], None] = lambda: None) -> None:
        """Note each call of one of the workflow's methods, and call `after` when it returns."""
        original = getattr(self.workflow, name)

        def hooked(*arguments: Any, **keywords: Any) -> Any:
            self.ran.add(name)
            result = original(*arguments, **keywords)
            after()
            return result

        setattr(self.workflow, name, hooked)

    @property
    def ours(self) -> list[Job]:
        """Return the study's jobs, without those of a workflow that uses it as a module."""
        return list(filter(self.judge.owns, self.workflow.dag.jobs))

    def on_new_dag(self) -> None:
        require(self.workflow, [f"dag.{name}" for name in ON_DAG])
        require(self.workflow, [f"persistence.{name}" for name in ON_RECORDS])
        self.hook_decisions(self.workflow.dag)
        self.hook_first_job(self.workflow.dag)
        self.hook_job_ends(self.workflow.dag)
        self.hook_records()
        show_patterns_in_file_graph(self.workflow.dag)
        if mode := self.snakemake.mode:
            self.expect("execute")
            self.listener.before_run(mode, Path(self.workflow.persistence.path, "locks"))

    def on_executed(self) -> None:
        self.expect("_prepare_dag", "DAG.init", "DAG.update_needrun")
        if (mode := self.snakemake.mode) and mode.writes:
            self.listener.after_run(self.ours)

    def hook_decisions(self, dag: DAG) -> None:
        """Have the judge decide which of our jobs run, and tell the listener once that is known."""
        build = dag.init
        decide = dag.update_needrun

        async def init(*arguments: Any, **keywords: Any) -> None:
            self.ran.add("DAG.init")
            await build(*arguments, **keywords)
            self.expect("DAG.update_needrun")
            if ours := self.ours:
                self.listener.before_jobs(ours, await self.remade(self.listener.tables()))
                if "create_report" in self.ran and not self.snakemake.mode:
                    self.listener.before_packing(ours)
                    self.stand_in_for_records()

        async def update_needrun(*arguments: Any, **keywords: Any) -> None:
            self.ran.add("DAG.update_needrun")
            with set_aside(dag, self.judge_jobs(dag)):
                await decide(*arguments, **keywords)

        dag.init = init
        dag.update_needrun = update_needrun

    def hook_first_job(self, dag: DAG) -> None:
        """Tell the listener when the first job is about to start."""
        register = dag.register_running

        def register_running(jobs: set[Job]) -> None:
            if "DAG.register_running" not in self.ran and (mode := self.snakemake.mode):
                self.ran.add("DAG.register_running")
                self.listener.before_first_job(mode)
            for job in jobs:
                if job.is_local and not job.is_group() and self.judge.owns(job):
                    # They have ended. Snakemake would search them all for each of a summary's inputs.
                    dag.dependencies[job].clear()
            register(jobs)

        dag.register_running = register_running

    def hook_job_ends(self, dag: DAG) -> None:
        """Tell the listener of each of our jobs that ends well, and have its files' dates ignored."""
        check = dag.check_and_touch_output

        async def check_and_touch_output(job: Job, wait: int = 3, **keywords: Any) -> None:
            is_ours = self.judge.owns(job)
            if is_ours:  # Snakemake would fail it if an input is dated later, as by a node's clock
                keywords["check_output_mtime"] = False
            await check(job, wait=wait, **keywords)
            if is_ours:
                self.listener.after_job(job, wait)

        dag.check_and_touch_output = check_and_touch_output

    def hook_records(self) -> None:
        """Keep Snakemake from reading or writing the records that receipts replace."""
        persistence = self.workflow.persistence
        incomplete = persistence.incomplete
        mark = persistence.started
        record = persistence.finished

        async def half_written(job: Job) -> Any:
            return [] if self.judge.owns(job) else await incomplete(job)

        def started(job: Job, *arguments: Any, **keywords: Any) -> None:
            # Nothing reads the marks of our half-written files, and they cost as much as a solve.
            if not self.judge.owns(job):
                mark(job, *arguments, **keywords)

        async def finished(job: Job) -> None:
            if not self.judge.owns(job):
                await record(job)

        persistence.incomplete = half_written
        persistence.started = started
        persistence.finished = finished

    def stand_in_for_records(self) -> None:
        """Give Snakemake's own report the runtimes of our jobs, from their receipts."""
        persistence = self.workflow.persistence
        jobs = {str(file): job for job in self.ours for file in job.output}
        recorded = persistence.metadata

        def metadata(file: str) -> Any:
            if (job := jobs.get(str(file))) is None:
                return recorded(file)
            end = Path(file).stat().st_mtime
            return {
                "starttime": end - self.judge.seconds_of(job),
                "endtime": end,
                "job_hash": hash(job),
                "rule": job.rule.name,
                "conda_env": None,
                "container_img_url": None,
            }

        persistence.metadata = metadata

    def judge_jobs(self, dag: DAG) -> set[Job]:
        """Return our jobs that are done, and give Snakemake a reason to run each of the others."""
        waiting = (job for level in dag.toposorted() for job in level if not dag.finished(job))
        jobs = list(filter(self.judge.owns, waiting))
        forced = {
            job
            for job in jobs
            if (job.rule in dag.forcerules and job not in dag.omitforce)
            or not dag.forcefiles.isdisjoint(job.output)
        }
        finished = self.judge.finished_among(jobs, forced)
        for job in set(jobs) - finished - forced:
            dag._reason[job] = StatedReason(self.listener.causes(job))
        return finished

    async def remade(self, files: Sequence[Path]) -> list[Path]:
        """Return the files that another rule of this workflow makes, and has yet to bring up to date."""
        dag = self.workflow.dag
        makers = {}
        for file in files:
            for name in dict.fromkeys([os.path.relpath(file), str(file), str(file.absolute())]):
                if any(rule.is_producer(name) for rule in self.workflow.rules):
                    job = await dag.update(await dag.file2jobs(name), file=name)
                    if not self.judge.owns(job):
                        makers[Path(name)] = job
                        dag.targetjobs.add(job)
                        dag.targetfiles = {*dag.targetfiles, name}
        if makers:
            await dag.update_needrun()
        return [file for file, job in makers.items() if dag.needrun(job) or dag.finished(job)]


def show_patterns_in_file_graph(dag: DAG) -> None:
    """Have --filegraph show the pattern of an input function's files, and not `<input function>`."""
    draw = dag.filegraph_dot

    def filegraph_dot() -> str:
        for rule in dag.rules:
            rule._input = [getattr(file, "pattern", file) for file in rule._input]
        return str(draw())

    dag.filegraph_dot = filegraph_dot


def guard_outputs(guard: Callable[[], None]) -> None:
    """Call `guard` whenever Snakemake may delete a job's files: before it runs, and after it fails."""

    def guarded(step: Callable[..., Any]) -> Callable[..., Any]:
        async def first_guard(job: Job, *arguments: Any, **keywords: Any) -> Any:
            guard()
            return await step(job, *arguments, **keywords)

        return first_guard

    for name in ("prepare", "postprocess"):
        setattr(Job, name, guarded(getattr(Job, name)))


@contextmanager
def set_aside(dag: DAG, jobs: set[Job]) -> Iterator[None]:
    """Have these jobs count as finished, and need nothing, while Snakemake decides what to run."""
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
