# Three fuzzy goals on the paper's plant, with wages that are made up.
output: results/goals

demand: [{name: seasonal-1, file: ../../config/paper/seasonal-1.csv}]
staff: [{name: plant, file: wages.csv}]
contract: {week_min: 35, week_max: 50, year_min: 2010, year_max: 2310}
rolling_limits: [{weeks: 12, average: 44}]
# Only year_min gives way. The aspiration is set so high that the goal alone limits Z.
fuzzy: {aspiration: 1, objective: 0, year_min: 200}

extensions:
  goals: {file: goals.py, shortage: [0.2, 0.35], overtime: [0, 60000], undertime: [0, 2000]}
operators: [crisp, three-goals, cheapest]
gammas: [0, 0.5, 1]
solver: {name: highs}
