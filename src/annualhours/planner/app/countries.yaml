# The starting points of docs/contracts.md. A test holds the two together.
France:
  calendar: {public_holidays: FR}
  contract: {week_min: 0, week_max: 48, year_min: 1607, year_max: 113.6%}
  rolling_limits: [{weeks: 12, average: 44}]
  leave: {weeks: 5, block: {weeks: 2, first: 19, last: 44}}
United Kingdom:
  rolling_limits: [{weeks: 17, average: 48}]
Germany:
  rolling_limits: [{weeks: 24, average: 48}]
  days: {day_max: 10, free_sundays: 15}
Netherlands:
  contract: {week_max: 60}
  rolling_limits: [{weeks: 4, average: 55}, {weeks: 16, average: 48}]
  days: {day_max: 12, free_sundays: 13}
