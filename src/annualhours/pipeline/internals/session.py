"""This module tells how Snakemake was started, and gives it the settings that no profile can."""

import logging
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.jobs import Job
from snakemake.logging import logger
from snakemake.settings.types import SharedFSUsage
from snakemake.sourcecache import LocalSourceFile
from snakemake.workflow import Workflow

from annualhours.pipeline.internals.compatibility import require

ON_WORKFLOW = (
    *("parent_groupids", "register_resource", "storage_settings.shared_fs_usage", "sourcecache"),
    *("modifier.parent_modifier", "modifier.path_modifier.replace_prefix"),
    *("configfiles", "config_settings.config"),
)


class Mode(NamedTuple):
    """A mode says what this Snakemake process was started for."""

    writes: bool  # it is the one that the user started, and it runs jobs
    local: bool
    node: bool  # it runs a submission on a cluster
    threads: bool  # jobs share its process
    cores: int | None

    @property
    def hands_over(self) -> bool:
        """Return whether this is the user's run, and has other processes run its jobs."""
        return self.writes and not (self.local and self.threads)


class Snakemake:
    """This class answers questions about the Snakemake that is reading our rules."""

    def __init__(self, workflow: Workflow, is_wrapped: bool) -> None:
        require(workflow, ON_WORKFLOW)
        self.workflow = workflow
        self.is_wrapped = is_wrapped  # by `annualhours run`, which shows failures itself
        self.is_module = workflow.modifier.parent_modifier is not None

    @property
    def folder(self) -> Path | None:
        """Return the folder of the Snakefile that is being read, or None if it comes from a URL or git."""
        base = self.workflow.current_basedir
        local = isinstance(base, LocalSourceFile)
        return Path(base.get_path_or_uri(secret_free=True)).absolute() if local else None

    def files_beside(self) -> Callable[[str], Path]:
        """Return a function that finds a file beside the Snakefile, and fetches it if need be."""
        if folder := self.folder:
            return folder.joinpath
        base = self.workflow.current_basedir
        return lambda name: Path(self.workflow.sourcecache.get_path(base.join(name)))

    @property
    def unsupported(self) -> str | None:
        """Return the option, if any, under which jobs could not all read and write the output folder."""
        storage = self.workflow.storage_settings
        if storage.default_storage_provider:
            return "--default-storage-provider"
        if not {SharedFSUsage.INPUT_OUTPUT, SharedFSUsage.SOURCES} <= set(storage.shared_fs_usage):
            return "--shared-fs-usage without input-output and sources"
        remote = self.workflow.remote_execution_settings
        return "--immediate-submit" if remote and remote.immediate_submit else None

    @property
    def config_files(self) -> list[Path]:
        return list(map(Path, self.workflow.configfiles))

    @property
    def overridden(self) -> set[str]:
        """Return the keys that were given with --config."""
        return set(self.workflow.config_settings.config)

    def prefixed(self, folder: str) -> Path:
        """Return the place where a module's prefix puts a folder of outputs."""
        return Path(self.workflow.modifier.path_modifier.replace_prefix(f"{folder}/x")).parent

    @property
    def mode(self) -> Mode | None:
        """Return what this process is for, or None if only a picture or a list of the jobs is wanted."""
        workflow = self.workflow
        if workflow.executor_plugin is None:
            return None
        return Mode(
            workflow.is_main_process and not (workflow.dryrun or workflow.touch),
            workflow.is_main_process and workflow.local_exec,
            workflow.remote_exec,
            workflow.execution_settings.use_threads,
            workflow.resource_settings.cores,
        )

    def to_run(self, jobs: list[Job]) -> list[Job]:
        """Return those of the jobs that Snakemake has decided to run."""
        return [job for job in jobs if self.workflow.dag.needrun(job)]

    def join_group(self, job: Job, name: str, parent: str) -> None:
        """Put a job in a group. The parent gives --group-components one name to set."""
        job.group = name
        self.workflow.parent_groupids[name] = parent

    def given(self, resource: str) -> int | None:
        """Return the limit that --resources puts on a resource, if it puts one."""
        limits = self.workflow.global_resources
        return limits[resource].value if resource in limits else None

    def limit(self, resource: str, most: int) -> None:
        """Limit a resource, as --resources does."""
        self.workflow.register_resource(resource, most)

    @property
    def executor(self) -> Any:
        return self.workflow.scheduler._executor

    @property
    def on_slurm(self) -> bool:
        return bool(self.workflow.executor_plugin.name == "slurm")

    @property
    def chooses_partition_by_name(self) -> bool:
        """Return whether jobs go to Slurm, and the plugin does not pick a partition to suit each."""
        return self.on_slurm and not (
            self.workflow.executor_settings.partition_config
            or os.environ.get("SNAKEMAKE_SLURM_PARTITIONS")
        )

    @property
    def on_node(self) -> bool:
        return bool(self.workflow.remote_exec)

    @property
    def on_cluster(self) -> bool:
        return bool(self.workflow.remote_exec or self.workflow.non_local_exec)

    @property
    def is_spawned(self) -> bool:
        """Return whether the user's Snakemake started this one, to run some of its jobs."""
        return not self.workflow.is_main_process

    def start_jobs_at_once(self) -> None:
        """Lift the default limit on jobs a second, which guards a cluster and here only costs time."""
        settings = self.workflow.scheduling_settings
        if getattr(settings.max_jobs_per_timespan, "max_jobs", None) == 100:
            settings.max_jobs_per_timespan = None

    def log_only_faults(self) -> None:
        """Stop the four lines that Snakemake logs for each job, which cost a tenth of a small one."""
        if not self.workflow.output_settings.log_handler_settings:  # as given with --logger
            logger.setLevel(logging.WARNING)

    def share_process(self, group: str) -> None:
        """Run a submission's jobs in this process, where Snakemake would start itself twice for each."""
        self.workflow.execution_settings.use_threads = True
        self.workflow.group_settings.group_components = {group: sys.maxsize}
