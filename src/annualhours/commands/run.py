"""`annualhours run`: Snakemake in this process, so that killing one kills both."""

import errno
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

    from snakemake import cli
    from snakemake.exceptions import print_exception
    from snakemake.settings.enums import Quietness

    from annualhours.pipeline.internals.hooks import Snakemake
    from annualhours.pipeline.workflow import Pipeline

    Snakemake.is_wrapped = True
    log: deque[str] = deque(maxlen=60)
    terminal = os.dup(2)
    with nullcontext() if arguments.verbose else progress_bar(terminal, log):
        succeeded, parsed = False, None
        try:
            parser, parsed = cli.parse_args(options)
            # Not as a --configfile, which Snakemake would read in its own way, and only as UTF-8.
            # As a URI, the path passes through YAML and a cluster's shell unchanged.
            parsed.config = [f"study={study.as_uri()}", *(parsed.config or [])]
            if not (arguments.verbose or parsed.dryrun or parsed.quiet):
                parsed.quiet = {Quietness.RULES}  # a block for each job, which no one would see
            if parsed.cores is None and parsed.jobs is None:
                parsed.cores = usable_cores()
            with prompt_interrupt(
                terminal, seconds=3 if parsed.executor in (None, "local") else 30
            ):
                succeeded = cli.args_to_api(parsed, parser)
        except SystemExit:
            pass
        except Exception as error:
            print_exception(error)
    if parsed is None:
        raise InputError(log[-1] if log else "Snakemake refused its options.")
    if Pipeline.failures and isinstance(over := Pipeline.failures[0], YearIsOver):
        from annualhours.commands.statement import state
        from annualhours.study.study import Study

        print(over)
        return (
            DONE
            if parsed.dryrun
            else state(next(s for s in Study.from_file(study).scenarios if s.is_over))
        )
    if not succeeded:
        return explain_failure(Pipeline.failures, log)
    if not Pipeline.latest or not Pipeline.latest.made_report:
        print(*log, sep="\n", end="\n" * bool(log), file=sys.stderr)
        return DONE  # Snakemake was asked for something other than the whole study
    from annualhours.commands.outcome import show_outcome

    return show_outcome(Pipeline.latest.study, Pipeline.latest.grid)


def find_writable_caches() -> None:
    """Snakemake and matplotlib keep theirs in HOME, which a cluster may mount read-only."""
    for variable, usual in (("XDG_CACHE_HOME", "~/.cache"), ("XDG_CONFIG_HOME", "~/.config")):
        folder = Path(os.environ.get(variable) or os.path.expanduser(usual))  # noqa: PTH111
        nearest = next(own for own in (folder, *folder.parents) if os.access(own, os.F_OK))
        if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
            # Snakemake's profiles are read from XDG_CONFIG_HOME, so that one stays.
            name = variable if variable == "XDG_CACHE_HOME" else "MPLCONFIGDIR"
            os.environ[name] = str(Path(".snakemake", "cache").absolute())


def snakemake_options(arguments: Namespace, output: Path) -> list[str]:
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
    if failures:
        # Each other cause once, without the log that is named below it.
        others = {str(error).split("\nThe log of job")[0]: error for error in reversed(failures)}
        for error in [*others.values()][:5]:
            if error is not failures[0]:
                print(error, file=sys.stderr)
        if not isinstance(failures[0], Unfinished):
            raise failures[0]
        log = deque([str(failures[0])])
    elif any(os.strerror(errno.ENOSPC) in line for line in log):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    print(*(line for line in log if "Look above for error" not in line), sep="\n", file=sys.stderr)
    print(
        "The run did not finish. Finished work is kept; the same command does the rest.",
        file=sys.stderr,
    )
    return UNFINISHED


@contextmanager
def prompt_interrupt(terminal: int, seconds: float) -> Iterator[None]:
    """After Ctrl-C, Snakemake waits for running solves. Nothing is lost by leaving without them."""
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
