# What stock, hires, learning and practice each do to the paper's plant. README.md has the answer.
output: results/supplies

demand: [{name: seasonal-1, file: ../../config/paper/seasonal-1.csv}]
# This is the paper's staff, of whom two have only just started.
staff: [{name: plant, file: new-starters.csv}]
contract: {week_min: 35, week_max: 50, year_min: 2010, year_max: 2310}
rolling_limits: [{weeks: 12, average: 44}]
objective: {alpha: 0.99, equal_shortage: true}

extensions:
  stock: {file: stock.py, room: 0}
  hires: {file: hires.py, budget: 0, stay: 8, cover: 32}
  learning: {file: learning.py, start: 100%, halving: 10}
  practice: {file: practice.py, hours: 100, week_max: 50, use: 0}

# The first row changes nothing, and each other row turns one extension on.
design: supplies.csv
operators: [crisp]
solver: {name: highs, time_limit: 20}

labels:
  extensions.stock.room: Stock (h)
  extensions.hires.budget: Hires (weeks)
  extensions.learning.start: Starters' efficiency
  extensions.practice.use: Practice
tables:
  supplies:
    rows: [extensions.stock.room, extensions.hires.budget, extensions.learning.start, extensions.practice.use]
    values: [hours_short, true_mrcs, hours_planned]
    caption: What each extension does to the shortage of the paper's plant.
