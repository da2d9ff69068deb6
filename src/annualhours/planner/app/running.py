"""This starts `annualhours run` in a separate process, which can be watched and stopped."""

import json
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

STEPS = re.compile(r"(?m)^(\d+) of (\d+) steps")
NO_PLAN = 1  # the exit code; the report says why


class Run:
    """This is one run of the workflow that the page has started."""

    def __init__(self, study: Path, output: str | None, log: Path) -> None:
        """Start the run. `output` replaces the study's folder for results, if it is given."""
        self.log = log
        self.cancelled = False
        log.parent.mkdir(parents=True, exist_ok=True)
        # -P, so that no Python file in the planner's folder is imported.
        command = [sys.executable, "-P", "-m", "annualhours", "run", str(study), "--verbose"]
        with log.open("wb") as file:
            self.process = subprocess.Popen(
                command + (["--config", f"output={json.dumps(output)}"] if output else []),
                cwd=study.parent,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
            )

    @property
    def running(self) -> bool:
        return self.process.poll() is None

    def progress(self) -> dict[str, Any]:
        """Return how many steps are done, and why the run failed if it did."""
        running = self.running
        text = self.log.read_text(errors="replace")
        done, steps = map(int, [(0, 0), *STEPS.findall(text)][-1])
        failed = (
            not running
            and not self.cancelled
            and (self.process.returncode not in (0, NO_PLAN) or "Traceback" in text)
        )
        why = [*text.splitlines()[-3:], f"The whole record is in {self.log}."]
        return {
            "running": running,
            "done": done,
            "steps": steps,
            "cancelled": self.cancelled,
            "failure": "\n".join(why) * failed,
        }

    def cancel(self) -> None:
        """Kill the run. Every file appears whole or not at all, so only the work in hand is lost."""
        if self.running:
            self.cancelled = True
            with suppress(psutil.Error):
                for process in [
                    parent := psutil.Process(self.process.pid),
                    *parent.children(recursive=True),
                ]:
                    with suppress(psutil.Error):
                        process.kill()
            self.process.wait()
