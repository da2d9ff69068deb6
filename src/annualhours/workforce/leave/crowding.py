"""OLD NAME"""

from annualhours.workforce.leave.obstacles import too_few_places

crowded = too_few_places
