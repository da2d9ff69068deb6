"""`annualhours run` starts Snakemake in this process, so that killing one kills both."""

import errno
import gc
import logging
import os
import signal
import sys
import threading
from argparse import Namespace
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from importlib.util import find_spec
from pathlib import Path

from annualhours.commands.main import DONE, INTERRUPTED, UNFINISHED
from annualhours.commands.progress import progress_bar
from annualhours.core.parallel import usable_cores
from annualhours.errors import InputError, YearIsOver
from annualhours.locations import bundled, snakefile
from annualhours.pipeline.cluster.causes import Unfinished
from annualhours.pipeline.provenance import unused_edits
from annualhours.pipeline.signals import ENDINGS, handle_endings
from annualhours.pipeline.watching import RunRecord, watching
from annualhours.study.keys.study_file import read_settings


def main(arguments: Namespace) -> int:
    study = arguments.study.absolute()
    output = read_settings(arguments.study).output_folder(arguments.study)
    options = snakemake_options(arguments, output)
    for folder in dict.fromkeys([Path.cwd(), *study.parents]):
        if edits := unused_edits(folder, workflow_too=True):
            print(f"Warning: {edits}", file=sys.stderr)
    if arguments.directory:
        arguments.directory.mkdir(parents=True, exist_ok=True)
        os.chdir(arguments.directory)
    find_writable_caches()

    log: deque[str] = deque(maxlen=60)
    with watching() as record:
        succeeded, parsed = run_snakemake(study, options, arguments.verbose, log, record)
    if parsed is None:
        raise InputError(log[-1] if log else "Snakemake refused its options.")
    if record.failures and isinstance(record.failures[0], YearIsOver):
        print(record.failures[0])
        return DONE if parsed.dryrun else close_the_year(study)
    if not succeeded:
        return explain_failure(record.failures, log)
    if not record.reported:  # Snakemake was asked for something other than the whole study
        print(*log, sep="\n", end="\n" * bool(log), file=sys.stderr)
        return DONE
    from annualhours.commands.outcome import show_outcome

    return show_outcome(record.reported.study, record.reported)


def run_snakemake(
    study: Path, options: list[str], verbose: bool, log: deque[str], record: RunRecord
) -> tuple[bool, Namespace | None]:
    """Return whether Snakemake succeeded, and its options as it read them, unless it refused them."""
    with all_kept():
        from snakemake import cli
        from snakemake.exceptions import print_exception
        from snakemake.settings.enums import Quietness

        import annualhours.pipeline.workflow  # noqa: F401

    terminal = os.dup(2)
    parsed = None
    with nullcontext() if verbose else progress_bar(terminal, log, record):
        try:
            parser, parsed = cli.parse_args(options)
            # Not as a --configfile, which Snakemake would read in its own way, and only as UTF-8.
            # As a URI, the path passes through YAML and a cluster's shell unchanged.
            parsed.config = [f"study={study.as_uri()}", *(parsed.config or [])]
            if not (verbose or parsed.dryrun or parsed.quiet):
                parsed.quiet = {Quietness.RULES}  # a block for each job, which no one would see
            if parsed.cores is None and parsed.jobs is None:
                parsed.cores = usable_cores()
            seconds = 3 if parsed.executor in (None, "local") else 30
            with prompt_interrupt(terminal, seconds):
                return bool(cli.args_to_api(parsed, parser)), parsed
        except SystemExit:
            pass
        except Exception as error:
            print_exception(error)
    return False, parsed


@contextmanager
def all_kept() -> Iterator[None]:
    """Spare the garbage collector all that exists by the end of this block, as of imports that stay."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def close_the_year(study: Path) -> int:
    """Write the statement of a study whose every week is worked, and return the exit code."""
    from annualhours.commands.statement import state
    from annualhours.study.study import Study

    scenarios = Study.from_file(study).scenarios
    return state(next(scenario for scenario in scenarios if scenario.is_over))


def find_writable_caches() -> None:
    """Move the caches of Snakemake and matplotlib out of HOME, if a cluster mounts that read-only."""
    for variable, usual in (("XDG_CACHE_HOME", "~/.cache"), ("XDG_CONFIG_HOME", "~/.config")):
        folder = Path(os.environ.get(variable) or os.path.expanduser(usual))  # noqa: PTH111
        nearest = next(place for place in (folder, *folder.parents) if os.access(place, os.F_OK))
        if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
            # Snakemake's profiles are read from XDG_CONFIG_HOME, so that one stays.
            name = variable if variable == "XDG_CACHE_HOME" else "MPLCONFIGDIR"
            os.environ[name] = str(Path(".snakemake", "cache").absolute())


def snakemake_options(arguments: Namespace, output: Path) -> list[str]:
    """Return Snakemake's command line: our Snakefile and profiles, and the user's own options."""
    options = ["--snakefile", str(snakefile())]
    options += ["--workflow-profile", str(bundled("workflow/profiles/default"))]
    for profile in arguments.profile:
        if profile == "slurm":
            if not find_spec("snakemake_executor_plugin_slurm"):
                raise InputError("--profile slurm needs the slurm extra: pip install '.[slurm]'")
            profile = str(bundled("workflow/profiles/slurm"))
            options += ["--slurm-logdir", str(output / "logs" / "slurm")]
        options += ["--profile", profile]
    return [*options, "--nocolor", *arguments.rest]


def explain_failure(failures: list[Exception], log: deque[str]) -> int:
    """Show why a run did not finish, and return its exit code or raise the error that has one."""
    if failures:
        # Each other cause once, without the log that is named below it.
        others = {str(error).split("\nThe log of job")[0]: error for error in reversed(failures)}
        for error in [*others.values()][:5]:
            if error is not failures[0]:
                print(error, file=sys.stderr)
        if not isinstance(failures[0], Unfinished | MemoryError):
            raise failures[0]
        print(failures[0], file=sys.stderr)
    elif any(os.strerror(errno.ENOSPC) in line for line in log):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    else:
        lines = (line for line in log if "Look above for error" not in line)
        print(*lines, sep="\n", file=sys.stderr)
    print(
        "The run did not finish. Finished work is kept; the same command does the rest.",
        file=sys.stderr,
    )
    return UNFINISHED


@contextmanager
def prompt_interrupt(terminal: int, seconds: float) -> Iterator[None]:
    """Leave within `seconds` of Ctrl-C. Snakemake would wait for running solves, but none is needed."""
    pressed = threading.Event()

    def leave() -> None:
        with suppress(OSError):  # the terminal may be gone
            cursor = b"\x1b[?25h" * os.isatty(terminal)
            os.write(terminal, cursor + b"\nInterrupted. The same command does the rest.\n")
        os._exit(INTERRUPTED)

    def on_interrupt(*_: object) -> None:
        if pressed.is_set():  # a second one must not break off the cancelling of jobs
            return
        pressed.set()
        # If this comes within one of Snakemake's tasks, asyncio would log it as that task's fault.
        logging.getLogger("asyncio").disabled = True
        timer = threading.Timer(seconds, leave)
        timer.daemon = True
        timer.start()
        raise KeyboardInterrupt

    previous = {number: signal.getsignal(number) for number in (signal.SIGINT, *ENDINGS)}
    signal.signal(signal.SIGINT, on_interrupt)
    handle_endings()
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        if pressed.is_set():
            raise KeyboardInterrupt
