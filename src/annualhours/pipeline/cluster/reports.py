"""A node tells the run that submitted it of warnings and errors, by marked lines in the submission's log."""

import errno
import json
import logging
import re
import sys
from contextlib import suppress
from pathlib import Path

from annualhours.errors import InputError, SolverError

WARNING, REFUSAL, LASTING, PASSING, MEMORY = "warning", "refusal", "failure", "mishap", "memory"
LINE = re.compile(r'(?m)^annualhours (\w+): (".*")$')
FULL_OR_FORBIDDEN = (errno.ENOSPC, errno.EDQUOT, errno.EACCES, errno.EPERM, errno.EROFS)


def report(kind: str, text: str) -> None:
    """Write a marked line to the log of the submission that this process runs in."""
    print(
        f"\nannualhours {kind}: {json.dumps(text, ensure_ascii=False)}", file=sys.stderr, flush=True
    )


class Reporting(logging.Handler):
    """This handler passes a node's warnings on to the run that submitted it."""

    def emit(self, record: logging.LogRecord) -> None:
        report(WARNING, record.getMessage())


def kind_of(error: Exception) -> str:
    """Return the kind of report for an error. Only a want of memory or a node's fault may pass on a retry."""
    if isinstance(error, MemoryError):
        return MEMORY
    if isinstance(error, InputError | SolverError):
        return REFUSAL
    return (
        PASSING if isinstance(error, OSError) and error.errno not in FULL_OR_FORBIDDEN else LASTING
    )


def text_of(log: Path | None) -> str:
    """Return the text of a submission's log, which is empty if there is none to read."""
    with suppress(OSError):
        if log:
            return log.read_text(encoding="utf-8", errors="replace")
    return ""


def reports_in(text: str) -> list[tuple[str, str]]:
    """Return the kind and the text of each distinct report in a log."""
    found = []
    for kind, quoted in dict.fromkeys(LINE.findall(text)):
        with suppress(ValueError):  # cut short by a kill
            found.append((kind, json.loads(quoted)))
    return found
