"""The solver of a run. The first job to need one settles what `auto` stands for, and all others follow."""

import threading
from pathlib import Path

from annualhours.core import solvers
from annualhours.core.solvers.licence import ACADEMIC_SESSIONS, counts_sessions
from annualhours.core.solvers.options import SolverOptions
from annualhours.pipeline import receipts
from annualhours.results.store import write_bytes


class Licensing:
    def __init__(self, output: Path, asked: SolverOptions, sessions: int | None) -> None:
        """`sessions` is the user's limit on Gurobi's, if they gave one."""
        self.record = output / receipts.STATE / "solver"
        self.asked = asked
        self.name = asked.name
        self.settling = threading.Lock()
        self.sessions = sessions
        if sessions is None and asked.name != "highs" and counts_sessions():
            self.sessions = ACADEMIC_SESSIONS

    def forget(self) -> None:
        """What the last run settled."""
        self.record.unlink(missing_ok=True)
        self.name = self.asked.name

    @property
    def takes_session(self) -> bool:
        """Whether a solve may hold one of a limited number."""
        return self.sessions is not None and self.known() != "highs"

    def known(self) -> str:
        if self.name == "auto":
            self.name = receipts.read(self.record).get("solver", "auto")
        return self.name

    def settled(self) -> SolverOptions:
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
