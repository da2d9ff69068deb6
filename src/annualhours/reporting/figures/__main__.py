"""Draw the files named on each line of standard input, and answer on a line of standard output."""

import json
import signal
import sys
import warnings
from pathlib import Path

from annualhours.reporting.figures.drawing import write_figures

signal.signal(signal.SIGINT, signal.SIG_DFL)
signal.signal(getattr(signal, "SIGPIPE", signal.SIGINT), signal.SIG_DFL)
for line in sys.stdin:
    with warnings.catch_warnings(record=True) as caught:  # such as a letter that the font lacks
        try:
            write_figures([Path(file) for file in json.loads(line)])
            answer = {"warnings": " ".join(dict.fromkeys(str(w.message) for w in caught))}
        except Exception as error:
            answer = {"error": f"{type(error).__name__}: {error}"}
    print(json.dumps(answer), flush=True)
