# An invented garden centre: 25 staff, three tasks, a spring peak and a small one before Christmas.
# Replace the three tables with your own (CSV, xlsx or Parquet), then:
#   annualhours check study.yaml     what was read, and what is wrong
#   annualhours run study.yaml       the plans and the report
#   annualhours export study.yaml    a workbook to hand out

# Where results go, from the folder in which you give the command.
output: results/garden-centre

calendar:
  start: 2027-01-04   # the first day of week 1
  weeks: 52
  working_days: [mon, tue, wed, thu, fri]   # so a day of leave is a fifth of a week

demand:
  # Hours of work needed: a column per task, and a row per week, day or hour.
  - name: forecast
    file: demand.csv
    # hours_per_unit: {deliveries: 0.75}   # if a column counts things, not hours

staff:
  # A row per person. Under each task, how well they do it: 1 is full speed, blank is not at all.
  # Part-timers have their own bounds; a blank bound is the contract's, below.
  - name: team
    file: staff.csv
    absences: absences.csv   # both dates count; "all" is everyone
    # To plan again in mid-year:
    # worked: worked.csv             # worker, week, hours
    # previous_plan: handed-out.xlsx

contract:
  week_min: 28     # the shortest and longest full week
  week_max: 50
  year_min: 1725   # contracted hours, with leave already taken off
  year_max: 1800   # with overtime

# The highest weekly average over any run of weeks. This is the UK's; check the law that applies to you.
rolling_limits:
  - {weeks: 17, average: 48}

# crisp keeps every limit. fuzzy-min shows what a little flexibility would buy.
operators: [crisp, fuzzy-min]
fuzzy:
  aspiration: 0    # the shortage you hope for in the worst week; 0.05 is 5%
  year_max: 40     # hours a person might go above year_max
  year_min: 20     # or stay below year_min
  demand: 0        # how far the forecast might be too high, in hours or as 2%

tradeoff: true     # show what each hour of overtime buys
figures: false     # the report has its own charts; true adds the paper's figures
export: {step: 0.25}

# HiGHS is free for any use. The licence that comes with Gurobi is not for production.
solver: {name: highs}
