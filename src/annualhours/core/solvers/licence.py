"""What kind of Gurobi licence this machine has, and waiting for one that is busy."""

import logging
import os
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from annualhours.core.solvers.engine import LicenceBusy, NoLicence

T = TypeVar("T")
ACADEMIC_SESSIONS = 2  # what users of academic web licences report
SHARED_FOLDERS = (
    "/opt",
    "/Library",
    "C:/",
)  # where Gurobi is installed on Linux, a Mac and Windows
LONGEST_PAUSE = 30  # seconds
_gave_up: list[float] = []


def licence_file() -> Path | None:
    """Where Gurobi looks for one. With none, gurobipy uses the licence that comes with it."""
    if named := os.environ.get("GRB_LICENSE_FILE"):
        return Path(named)
    shared = (file for top in SHARED_FOLDERS for file in Path(top).glob("gurobi*/gurobi.lic"))
    home = os.path.expanduser("~/gurobi.lic")  # noqa: PTH111  (Path.home() raises if there is none)
    return next((file for file in (Path(home), *shared) if os.access(file, os.R_OK)), None)


def counts_sessions() -> bool:
    """Whether the licence limits how many solves run at once. Asking Gurobi would take a session."""
    try:
        text = (file := licence_file()) and file.read_text(errors="replace")
    except OSError:
        return False
    if not text:
        return False
    return "USELIMIT" in text or not re.search(r"(?m)^TYPE=(PIP|NODE)\s*$", text)


def patiently(work: Callable[[], T], seconds: float) -> T:
    """`work`, tried again while the licence is busy. After one wait in vain, the next jobs fail at once."""
    start, pause = time.monotonic(), 0.0
    waited_already = bool(_gave_up) and start - _gave_up[0] < seconds
    while True:
        try:
            return work()
        except LicenceBusy as busy:
            left = start + seconds - time.monotonic()
            if left <= 0 or waited_already:
                _gave_up[:] = [_gave_up[0] if waited_already else time.monotonic()]
                raise NoLicence(
                    f"Gurobi's licence is still busy after {seconds:g} s ({busy}; take fewer sessions with "
                    "--resources gurobi_sessions=1, or raise solver.licence_wait)"
                ) from None
            if not pause:
                logging.getLogger("annualhours").warning(
                    f"Gurobi's licence is busy ({busy}). Waiting for up to {seconds:g} s. "
                    "If this is frequent, take fewer sessions with --resources gurobi_sessions=1."
                )
            pause = min(2 * pause + 0.5, LONGEST_PAUSE)
            time.sleep(min(pause, left))
