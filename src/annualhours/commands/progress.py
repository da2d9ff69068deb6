"""A progress bar in place of Snakemake's log."""

import logging
import os
import re
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

STEPS = re.compile(r"(\d+) of (\d+) steps")


class AboveTheBar(logging.Handler):
    """This handler prints our warnings above the progress bar."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self.console = console

    def emit(self, record: logging.LogRecord) -> None:
        self.console.out(record.getMessage(), highlight=False)


@contextmanager
def progress_bar(terminal: int, log: deque[str]) -> Iterator[None]:
    """Show a bar, and send standard error to `log`, that of child processes too. Our own warnings still show."""
    reading, writing = os.pipe()
    logger = logging.getLogger("annualhours")
    handlers = logger.handlers
    with os.fdopen(terminal, "w", errors="replace", closefd=False) as screen:
        columns = *Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn()
        bar = Progress(
            *columns, console=Console(file=screen), redirect_stdout=False, redirect_stderr=False
        )
        task = bar.add_task("Planning", total=None)

        def follow() -> None:
            with os.fdopen(reading, errors="replace") as lines:
                for line in filter(None, map(str.rstrip, lines)):
                    log.append(line)
                    if steps := STEPS.match(line):
                        bar.update(task, completed=int(steps[1]), total=int(steps[2]))

        follower = threading.Thread(target=follow, daemon=True)
        follower.start()
        os.dup2(writing, 2)
        os.close(writing)
        logger.handlers = [AboveTheBar(bar.console)]
        with bar:
            try:
                yield
            finally:
                sys.stderr.flush()
                os.dup2(terminal, 2)
                logger.handlers = handlers
                follower.join(timeout=1)  # a child that is still alive keeps the pipe open
                bar.update(task, visible=bar.tasks[0].total is not None)
