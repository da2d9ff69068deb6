"""This module waits for a Gurobi licence whose sessions are all in use."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from annualhours.core.solvers.engine import LicenceBusy, NoLicence

T = TypeVar("T")
LONGEST_PAUSE = 30  # seconds
_gave_up: list[float] = []


def wait_for_licence(work: Callable[[], T], seconds: float) -> T:
    """Run `work`, and again while the licence is busy. After one wait in vain, later calls fail at once."""
    start = time.monotonic()
    pause = 0.0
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
