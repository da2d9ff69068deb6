# With its results and workbook, as commit 3f5ab38 wrote them. Never make them again.
output: out
calendar: {start: 2027-01-04, weeks: 6}
demand: [{name: forecast, file: demand.csv, hours_per_unit: {clinic: 0.3}}]
staff: [{name: team, file: staff.csv, absences: away.csv, week_bounds: bounds.csv, worked: worked.csv}]
contract: {week_min: 10, week_max: 40, year_min: 130, year_max: 150}
rolling_limits: [{weeks: 3, average: 36}]
operators: [crisp, fuzzy-and]
gammas: [0.5]
fuzzy: {aspiration: 0.01, year_max: 10, year_min: 20, demand: 2%}
solver: {name: highs}
