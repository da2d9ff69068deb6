"""`annualhours run` shows a progress bar in place of Snakemake's log."""

import logging
import os
import sys
import threading
from collections.abc import Iterator, MutableSequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

from annualhours.pipeline.watching import RunRecord

# This line marks the end of the log. The pipe itself stays open for as long as a worker lives.
END = "\0"


class AboveTheBar(logging.Handler):
    """This handler prints our warnings above the progress bar."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self.console = console

    def emit(self, record: logging.LogRecord) -> None:
        self.console.out(record.getMessage(), highlight=False)


@contextmanager
def progress_bar(terminal: int, log: MutableSequence[str], record: RunRecord) -> Iterator[None]:
    """Show a bar of the run's jobs, and send standard error to `log`. Our own warnings still show."""
    logger = logging.getLogger("annualhours")
    handlers = logger.handlers
    with os.fdopen(terminal, "w", errors="replace", closefd=False) as screen:
        console = Console(file=screen)
        bar = Progress(
            *Progress.get_default_columns()[:2],
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            console=console,
            auto_refresh=console.is_terminal,
            refresh_per_second=4,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        task = bar.add_task("Planning", total=None)
        record.show_progress = lambda done, total: bar.update(task, completed=done, total=total)
        logger.handlers = [AboveTheBar(console)]
        with bar:
            try:
                with standard_error_to(log, terminal):
                    yield
            finally:
                logger.handlers = handlers
                bar.update(task, visible=bar.tasks[0].total is not None)


@contextmanager
def standard_error_to(log: MutableSequence[str], terminal: int) -> Iterator[None]:
    """Add each line of standard error to `log`, those of child processes too."""
    reading, writing = os.pipe()
    all_read = threading.Event()

    def follow() -> None:
        with os.fdopen(reading, errors="replace") as lines:
            for line in filter(None, map(str.rstrip, lines)):
                if line == END:
                    all_read.set()
                else:
                    log.append(line)

    threading.Thread(target=follow, daemon=True).start()
    os.dup2(writing, 2)
    os.close(writing)
    try:
        yield
    finally:
        sys.stderr.flush()
        os.write(2, f"\n{END}\n".encode())
        os.dup2(terminal, 2)
        all_read.wait(timeout=5)
