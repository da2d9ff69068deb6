# yaml-language-server: $schema=study.schema.json
# The paper's plans for 10 workers, and a hedged one, when the forecast is wrong. docs/reproduction.md has the answer.
output: results/uncertainty

demand:
  - name: non-seasonal
    file: paper/non-seasonal.csv
    objective_tolerance: 0.0634
  - name: seasonal-1
    file: paper/seasonal-1.csv
    objective_tolerance: 0.1388
  - name: seasonal-2
    file: paper/seasonal-2.csv
    objective_tolerance: 0.1872

staff:
  - name: plant
    file: paper/staff.csv

operators: [crisp, fuzzy-min, fuzzy-and, fuzzy-com, hedged]
gammas: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]

contract: {week_min: 35, week_max: 50, year_min: 2010, year_max: 2310}
rolling_limits: [{weeks: 12, average: 44}]
objective: {alpha: 0.99, equal_shortage: true}
fuzzy: {aspiration: 0.1, year_max: 100, year_min: 200, demand: 200}
gamma_ranges: false

# The paper gives no size for the uncertainty, so these are our choice.
stress: {years: 200, seed: 1, demand_error: 10%, level_error: 5%}
sweep:
  stress.demand_error: [0, 0.05, 0.1, 0.15, 0.2]
