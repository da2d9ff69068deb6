# yaml-language-server: $schema=study.schema.json
# The study of Hasan and Hasan. config/README.md explains every key.
output: results/paper

# The paper only draws its demand. These files are a reconstruction: see docs/reproduction.md.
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
    sizes: [10, 40]
    scale_demand: true

operators: [crisp, fuzzy-min, fuzzy-and, fuzzy-com]
gammas: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]

contract: {week_min: 35, week_max: 50, year_min: 2010, year_max: 2310}
rolling_limits: [{weeks: 12, average: 44}]
# The paper does not print equal_shortage; its tables imply it.
objective: {alpha: 0.99, equal_shortage: true}
fuzzy: {aspiration: 0.1, year_max: 100, year_min: 200, demand: 200}
solver: {name: auto, pool: true}
tradeoff: true
model_times: true

labels: {non-seasonal: Nonseasonal, seasonal-1: Seasonal-1, seasonal-2: Seasonal-2}

published: {values: paper/published.csv, model_sizes: paper/model-sizes.csv}
