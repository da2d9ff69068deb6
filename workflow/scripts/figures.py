"""Draw the figures whose files are the arguments, in a process of its own."""

import sys
from pathlib import Path

from annualhours.reporting.figures import write_figures

write_figures([Path(file) for file in sys.argv[1:]])
