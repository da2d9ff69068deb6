"""OLD NAME"""

from annualhours.workforce.leave.best_cover import PROVED as PROVED
from annualhours.workforce.leave.model import PENALTY as PENALTY
