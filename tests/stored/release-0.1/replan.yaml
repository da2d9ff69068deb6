calendar: {start: 2027-01-04, weeks: 8}
demand: [{name: d, file: demand.csv}]
staff: [{name: team, file: staff.csv, absences: {file: absences.csv, credited: [training]}, worked: worked-3.csv, previous_plan: first.xlsx}]
contract: {week_min: 20, week_max: 48, year_min: 245, year_max: 280}
leave: {weeks: 1}
solver: {name: highs}
figures: false
