"""A stand-in for a licence server, for any Python that has this folder on its path.

STAND_IN names a folder. Each request for a session adds a line to `requests` there, and is answered by
that line of `answers`, or by its last: `served`, or the code and words of a refusal. A session that is
served is one of the licence that comes with gurobipy.
"""

import os
from pathlib import Path

if folder := os.environ.get("STAND_IN"):
    import gurobipy

    real = gurobipy.Env

    def environment(**keys):
        if keys.get("empty"):
            return real(**keys)
        with Path(folder, "requests").open("a") as requests:
            print(os.getpid(), file=requests)
        asked = len(Path(folder, "requests").read_text().splitlines())
        answers = Path(folder, "answers").read_text().splitlines()
        code, _, words = answers[min(asked, len(answers)) - 1].partition(" ")
        if code != "served":
            raise gurobipy.GurobiError(int(code), words)
        os.environ.pop("GRB_LICENSE_FILE", None)  # it only says that sessions are counted
        return real(**keys)

    gurobipy.Env = environment
