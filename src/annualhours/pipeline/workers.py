"""Workers are copies of Snakemake's process, which do the jobs' work.

A solve takes milliseconds and starting Python takes seconds, so a process per job is out. But threads
share one core for Python code. Forked before the first job, these already hold the study and the scripts.
"""

import gc
import logging
import multiprocessing
import os
import queue
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Iterable
from logging.handlers import BufferingHandler
from multiprocessing.connection import Connection, wait
from typing import Any

from annualhours.pipeline.scripts import Scripts
from annualhours.pipeline.signals import handle_endings

MOST = 8  # further jobs run in Snakemake's own threads
LOG = logging.getLogger("annualhours")


class Workers:
    """The workers take scripts to run from Snakemake's threads, one each at a time."""

    def __init__(self, scripts: Scripts, subjects: Iterable[object]) -> None:
        """Note the `subjects` that work may be done on. A copy has them at the same addresses."""
        self.scripts = scripts
        self.subjects = {id(subject): subject for subject in subjects}
        self.said: set[str] = set()
        self.idle: queue.LifoQueue[Connection] = queue.LifoQueue()

    def start(self, number: int) -> None:
        """Fork up to `number` copies of this process."""
        if sys.platform != "linux":  # elsewhere, system libraries do not survive a fork
            return
        gc.freeze()  # or each copy would sift, and so duplicate, all that is loaded
        context = multiprocessing.get_context("fork")
        for _ in range(min(number, MOST)):
            ours, theirs = context.Pipe()
            # The other threads at this point only pass on the log, which a copy leaves to us.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                context.Process(target=self.serve, args=[theirs], daemon=True).start()
            theirs.close()
            self.idle.put(ours)

    def call_here(self, script: str, subject: object, *arguments: Any, **keywords: Any) -> Any:
        """Return what the script's `run` returns in this process."""
        return self.scripts[script].run(subject, *arguments, **keywords)

    def call(self, script: str, subject: object, *arguments: Any, **keywords: Any) -> Any:
        """Return what the script's `run` returns, from an idle copy if there is one."""
        if id(subject) not in self.subjects:  # it was made after the copies
            return self.call_here(script, subject, *arguments, **keywords)
        try:
            worker = self.idle.get_nowait()
        except queue.Empty:
            return self.call_here(script, subject, *arguments, **keywords)
        try:
            worker.send((script, id(subject), arguments, keywords))
            result, error, said = worker.recv()
        except (EOFError, ConnectionError):
            raise ChildProcessError(
                "A job's process was killed, perhaps for want of memory"
            ) from None
        self.idle.put(worker)
        for message in said:
            if message not in self.said:  # each copy says it once
                self.said.add(message)
                LOG.warning(message)
        if error:
            raise error
        return result

    def serve(self, line: Connection) -> None:
        """Run each script that comes down the line, and send back its result, error and warnings."""
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        handle_endings(signal.SIG_DFL)
        gc.set_threshold(50_000)
        threading.Thread(target=end_with_parent, daemon=True).start()
        while True:
            script, subject, arguments, keywords = line.recv()
            said = BufferingHandler(sys.maxsize)
            LOG.handlers, LOG.propagate = [said], False
            outcome: tuple[Any, Exception | None]
            try:
                outcome = (
                    self.call_here(script, self.subjects[subject], *arguments, **keywords),
                    None,
                )
            except Exception as error:
                error.add_note("".join(traceback.format_tb(error.__traceback__)))
                outcome = None, error
            line.send((*outcome, [record.getMessage() for record in said.buffer]))


def end_with_parent() -> None:
    """End this copy as soon as the run's process has ended, however it did."""
    parent = multiprocessing.parent_process()
    assert parent
    wait([parent.sentinel])
    os._exit(1)
