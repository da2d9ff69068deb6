"""This module settles a run's solver, and how many Gurobi sessions the run may hold at once.

The first job to need a solver settles what `auto` stands for, and all others follow.
"""

import os
import re
import threading
from pathlib import Path

from annualhours.core import solvers
from annualhours.core.solvers.options import SolverOptions
from annualhours.pipeline import receipts
from annualhours.results.store import write_bytes

ACADEMIC_SESSIONS = 2  # what users of academic web licences report
SHARED_FOLDERS = "/opt", "/Library", "C:/"  # where Gurobi is installed on Linux, a Mac and Windows


def licence_file() -> Path | None:
    """Return the licence file that Gurobi would read. Without one, gurobipy uses its bundled licence."""
    if named := os.environ.get("GRB_LICENSE_FILE"):
        return Path(named)
    shared = (file for top in SHARED_FOLDERS for file in Path(top).glob("gurobi*/gurobi.lic"))
    home = os.path.expanduser("~/gurobi.lic")  # noqa: PTH111  (Path.home() raises if there is none)
    return next((file for file in (Path(home), *shared) if os.access(file, os.R_OK)), None)


def counts_sessions() -> bool:
    """Return whether the licence limits how many solves run at once. Asking Gurobi would take a session."""
    try:
        text = (file := licence_file()) and file.read_text(errors="replace")
    except OSError:
        return False
    if not text:
        return False
    return "USELIMIT" in text or not re.search(r"(?m)^TYPE=(PIP|NODE)\s*$", text)


class Licensing:
    """This class keeps the run's choice of solver in the output folder, where all its jobs can see it."""

    def __init__(self, output: Path, asked: SolverOptions, sessions: int | None) -> None:
        """`sessions` is the user's limit on Gurobi sessions, if they gave one."""
        self.record = output / receipts.STATE / "solver"
        self.asked = asked
        self.name = asked.name
        self.settling = threading.Lock()
        self.sessions = sessions
        if sessions is None and asked.name != "highs" and counts_sessions():
            self.sessions = ACADEMIC_SESSIONS

    def forget(self) -> None:
        """Forget the solver that the last run settled on."""
        self.record.unlink(missing_ok=True)
        self.name = self.asked.name

    @property
    def takes_session(self) -> bool:
        """Return whether a solve may hold one of a limited number of Gurobi sessions."""
        return self.sessions is not None and self.known() != "highs"

    def known(self) -> str:
        """Return the name of the run's solver, which is `auto` until a job has settled it."""
        if self.name == "auto":
            self.name = receipts.read(self.record).get("solver", "auto")
        return self.name

    def settled(self) -> SolverOptions:
        """Return the options for a job, after settling the run's solver if no job has yet."""
        with self.settling:
            if self.known() == "auto":
                refusal = solvers.gurobi_refusal(self.asked.licence_wait)
                if self.known() == "auto":  # or another node was quicker
                    choice = {"solver": "highs" if refusal else "gurobi"}
                    write_bytes(self.record, receipts.as_settings(choice).encode())
                if refusal and self.known() == "highs":
                    solvers.say_highs_is_used(refusal)
        if self.known() == "highs":
            return self.asked._replace(name="highs")
        return self.asked._replace(settled=True)
