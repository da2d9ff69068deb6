// This says what the study's tables, columns and keys are called in the page.
export const ROLES = {
  demand: ["Work to be done", "Hours needed by day, week or month, with a column for each task. A log of calls or orders will do too."],
  staff: ["Staff", "A row for each person. It may also say which tasks they can do, their share of full time, and when they join or leave."],
  absences: ["Leave and absences", "If you have them: who is away from when to when, and why. A leave calendar will do too."],
  worked: ["Timesheets", "The hours that each person has worked, by day or by week. Each file adds to the others."],
  carried: ["Balances and leave from last year"], carried_absences: ["Absences that began last year"],
  earlier_contracts: ["Earlier contracts"], leavers: ["People who have left"],
  week_bounds: ["Limits for single weeks"], last_year: ["The end of last year"], previous_plan: ["The plan that was handed out"],
};
export const NAMES = {
  worker: "person", fte: "share of full time", count: "number of people", year_min: "contracted hours", year_max: "most hours in the year",
  week_min: "shortest week", week_max: "longest week", week_hours: "hours a week", balance: "opening balance", start: "joins on", end: "leaves on",
  day_min: "shortest day", day_max: "longest day", in_a_row: "most days running", weekends_in_a_row: "most weekends running", free_sundays: "free Sundays",
  kind: "kind of absence", half: "half day", from: "first day", to: "last day",
  date: "day", week: "number of the week",
};
export const KINDS = {
  holiday: "uses up leave", credited: "counts as worked", unpaid: "unpaid: no longer due", "time-off": "worked at another time",
  wish: "a wish for leave", present: "not an absence",
};
export const OPTIONS = {
  date_order: ["Dates", { "day-first": "Day first: 31/01", "month-first": "Month first: 01/31", "year-first": "Year first: 27/01/31" }],
  decimal: ["Numbers", { point: "Decimal point: 1.5", comma: "Decimal comma: 1,5" }],
  missing: ["Gaps", { zero: "A gap means no work" }, "demand"],
  repeated: ["Repeated rows", { sum: "Add repeated rows up" }, "demand"],
  count_rows: ["Counting", { true: "Each row is one unit" }, "demand"],
  unit: ["Durations", { hours: "In hours", minutes: "In minutes", seconds: "In seconds" }, "worked"],
  replaces: ["Days that only an earlier timesheet has", { true: "It is a corrected export: drop those days", false: "It only adds: keep those days" }, "worked"],
  day_count: ["Days count", { working: "Working days", calendar: "Calendar days" }, "absences"],
};
export const PICKS = { date_column: "Column of dates or weeks", task_column: "Column that names the task", value_column: "Column of amounts", people_column: "Column of the people needed" };
export const TEXTS = { hours_per_unit: ["Hours of work per unit", "demand"], language: ["Language, such as fr"], encoding: ["Encoding, as cp1250"] };
const OF_TIMESHEETS = { from: "clock-in time", to: "clock-out time", hours: "hours worked" };
export const nameOf = (name, role) => [role === "worked" ? OF_TIMESHEETS : {}, NAMES].find((names) => Object.hasOwn(names, name))?.[name] ?? name.replaceAll("_", " ");
export const listed = (value) => [value ?? []].flat();

// A message names our columns as a study does. What is in quotes is the planner's own text.
export function inWords(text) {
  const plain = text.replace(/"[^"]*"|\b(?:fte|(?:year|week|day)_(?:min|max)|week_hours|in_a_row)\b(?!\.\w)/g, (word) => (word[0] === '"' ? word : nameOf(word)));
  return plain.replace(/^(row|column|sheet|not|has|reads|the|no|ends|covers|a|by) /, (word) => word[0].toUpperCase() + word.slice(1));
}
