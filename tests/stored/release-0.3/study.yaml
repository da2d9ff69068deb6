# With its results and workbooks, as release 0.3.0 (commit 8a3384b) wrote them. Never make them again.
output: out
written_for: "0.3"
calendar: {start: 2027-01-04, weeks: 6, working_days: [mon, tue, wed, thu, fri, sat]}
demand: [{name: forecast, file: demand.csv}]
staff:
  - name: team
    file: staff.csv
    absences: {file: absences.csv, kinds: {training: credited}}
    worked: worked.csv
    previous_plan: first.xlsx
    frozen_weeks: 1
contract: {week_min: 20, week_max: 42, year_min: 170, year_max: 185}
rolling_limits: [{weeks: 3, average: 37}]
days: {per_week: 5, day_min: 4, day_max: 9}
extensions: {ramp: {file: ramp.py, step: 5}}
operators: [crisp, fuzzy-and]
gammas: [0.5]
fuzzy: {aspiration: 0.01, year_max: 10, year_min: 20, demand: 2%}
solver: {name: highs}
figures: false
