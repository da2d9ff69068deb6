// The year, the contract, days and leave. Only what is changed here is written to the study.
import { causes, forRules } from "./questions.js";
import { act, app, ask, button, choice, hint, html, message, next, save, valueAt } from "./shared.js";

const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const YEAR = [["calendar.start", "First day", "date"], ["calendar.end", "Last day", "date"]];
const GROUPS = {
  "The year": [...YEAR, ["calendar.public_holidays", "Public holidays off, as FR or DE-BY"],
    ["calendar.timezone", "Time zone, as Europe/Paris"], ["calendar.week_numbers", "Week numbers: iso or calendar"]],
  "A full-timer's contract, in hours": [
    ["contract.year_min", "Contracted for the year, without leave"], ["contract.year_max", "Most in the year, as 1800 or 110%"],
    ["contract.week_min", "Shortest week"], ["contract.week_max", "Longest week"], ["contract.week_hours", "Usual week, if the staff table has hours a week"],
    ["contract.weekly_overtime", "Paid at once above, in a week"], ["contract.balance_max", "Most ahead of contract"], ["contract.balance_min", "Most behind, as -40"],
  ],
  "Days (blank: whole weeks only)": [
    ["days.per_week", "Most days in a week"], ["days.day_min", "Shortest day, in hours"], ["days.day_max", "Longest day, in hours"], ["days.in_a_row", "Most days running"],
    ["days.weekends_in_a_row", "Most weekends running"], ["days.free_sundays", "Fewest free Sundays in a year"],
  ],
  "Leave, booked or to be placed": [
    ["leave.weeks", "Weeks a year"], ["leave.most_away", "Most away at once, as 3 or 25%"], ["leave.block.weeks", "Weeks that must be together"],
    ["leave.block.first", "Together from week"], ["leave.block.last", "Together up to week"],
    ["leave.prefer.first", "Preferred from week (blank: July and August)"], ["leave.prefer.last", "Preferred up to week"],
  ],
};
const LISTS = {
  rolling_limits: ["Limits on the average week", ["At most", "average", "h on average over", "weeks", "weeks"]],
  long_weeks: ["Limits on long weeks", ["At most", "most", "weeks above", "above", "h"]],
};
const stored = (name) => String(valueAt(app.state.keys, name.split(".")) ?? "");
const field = ([name, label, type]) => html("label", {}, label, html("input", { name, id: name, type, value: stored(name) }));

function changesIn(form) {
  const changes = [...form.querySelectorAll("label > input[name]:not([type=checkbox])")].filter((input) => input.value.trim() !== input.defaultValue).map((input) => [input.name.split("."), input.value.trim() || null]);
  return changes.some(([place, value]) => place.join(".") === "calendar.end" && value) ? [...changes, [["calendar", "weeks"], null]] : changes;
}

export function yearFields() {
  const form = html("form", { class: "row", submit: (event) => { event.preventDefault(); save(changesIn(form)); } }, YEAR.map(field), html("button", { id: "set-year" }, "Set the year"));
  for (const input of form.querySelectorAll("input")) input.before(" ");
  return form;
}

function listRows(key, least) {
  const [title, words] = LISTS[key];
  const rows = [app.state.keys[key] ?? []].flat();
  return Array.from({ length: Math.max(rows.length + 1, least) }, (_, n) => html("div", { class: "row" }, words.map((word, place) =>
    (place % 2 ? html("input", { name: `${key}.${n}.${word}`, value: rows[n]?.[word], "aria-label": `${title} ${n + 1}: ${word}` }) : word))));
}

function listChanges(form, key) {
  const inputs = [...form.querySelectorAll(`[name^="${key}."]`)];
  if (inputs.every((input) => input.value.trim() === input.defaultValue)) return [];
  const rows = [];
  for (const input of inputs) {
    const [, n, name] = input.name.split(".");
    rows[n] ??= { ...app.state.keys[key]?.[n] };
    if (input.value.trim()) rows[n][name] = input.value.trim();
    else delete rows[n][name];
  }
  const kept = rows.filter((row) => LISTS[key][1].some((word, place) => place % 2 && word in row));
  return [[[key], kept.length ? kept : null]];
}

function startFrom(form, country) {
  for (const input of form.querySelectorAll("input[name]:not([type=checkbox])")) {
    const value = valueAt(app.state.countries[country], input.name.split("."));
    if (value !== undefined || (country && input.name.startsWith("rolling_limits"))) input.value = value ?? "";
    else if (input.classList.contains("check")) input.value = input.defaultValue;
    input.classList.toggle("check", value !== undefined);
    input.title = value === undefined ? "" : "A starting point: check it";
  }
  form.querySelector("#to-check").replaceChildren(country && message("warning", `The marked figures are starting points for ${country}. Check each against current law and your agreement before you save.`));
}

// What was typed and not yet saved, by the field's name. It outlasts a look at another step, and a reload.
const typed = () => JSON.parse(sessionStorage.getItem(`typed ${app.study}`) ?? "{}");
const keepTyped = (fields) => sessionStorage.setItem(`typed ${app.study}`, JSON.stringify(fields));
const isBox = (input) => input.type === "checkbox";

function noteTyped(form) {
  const changed = [...form.querySelectorAll("input[name]")].filter((input) => (isBox(input) ? input.checked !== input.defaultChecked : input.value !== input.defaultValue));
  keepTyped(Object.fromEntries(changed.map((input) => [input.name, [isBox(input) ? input.checked : input.value, input.classList.contains("check")]])));
}

export const unsavedRules = () => Object.keys(typed()).length > 0 && message("warning", html("div", { class: "row", id: "unsaved" },
  "You typed rules that are not saved yet, so they do not count.", next("Back to the rules", "rules"), button("Drop them", () => act(() => keepTyped({})))));

export function rulesStep() {
  const working = app.state.working_days ?? [app.state.keys.calendar?.working_days ?? DAYS.slice(0, 5)].flat();
  const days = DAYS.map((day) => html("input", { type: "checkbox", name: day, checked: working.includes(day) }));
  const submit = (event) => {
    event.preventDefault();
    const changes = [...changesIn(form), ...Object.keys(LISTS).flatMap((key) => listChanges(form, key))];
    if (days.some((box) => box.checked !== box.defaultChecked)) changes.push([["calendar", "working_days"], DAYS.filter((_, n) => days[n].checked)]);
    act(async () => {
      if (changes.length) await ask("keys", { changes, version: app.state.version }).catch((error) => { throw Object.assign(error, { message: inWords(error.message) }); });
      keepTyped({});
      history.pushState(null, "", "#plan");
    });
  };
  const groups = Object.entries(GROUPS).map(([title, fields]) => html("fieldset", {}, html("legend", {}, title), fields.map(field)));
  groups[0].append(html("h3", {}, "Days on which people work"), html("div", { class: "row" }, DAYS.map((day, n) => html("label", {}, days[n], day[0].toUpperCase() + day.slice(1)))));
  const countries = [["", "choose…"], ...Object.keys(app.state.countries).map((name) => [name, name])];
  const form = html("form", { submit, input: () => noteTyped(form), change: () => noteTyped(form) },
    html("div", { class: "row" }, html("h1", {}, "The rules"), choice("country", "Start from a country", countries, "", (country) => startFrom(form, country)),
      html("button", { class: "primary" }, "Save and go on")),
    hint("Blank means no limit, but the contract needs its first four figures. A column in the staff table can give someone their own."),
    causes(forRules().filter(({ level }) => level === "warning")), html("div", { id: "to-check", role: "status" }),
    html("div", { class: "cards" }, groups, Object.entries(LISTS).map(([key, [title]]) => html("fieldset", {}, html("legend", {}, title), listRows(key, key === "rolling_limits" ? 2 : 1)))));
  for (const [name, [value, marked]] of Object.entries(typed())) {
    const input = form.elements[name];
    if (input) Object.assign(input, isBox(input) ? { checked: value } : { value }).classList.toggle("check", marked);
  }
  return [form];
}

const OTHER_LABELS = { leave_agreed: "Agreed leave", leave_reopened: "Leave that is open again", working_days: "Days on which people work", block: "Leave that is together", prefer: "Preferred weeks of leave" };
export const ruleLabel = (place) => `"${Object.values(GROUPS).flat().find(([name]) => name === place.join("."))?.[1] ?? OTHER_LABELS[place.at(-1)] ?? place.at(-1)}"`;

// An error names a key of the study, and the planner knows it by its label.
function inWords(text) {
  const labels = [...Object.values(GROUPS).flat(), ...Object.entries(LISTS).map(([key, [title]]) => [key, title])];
  const whole = labels.reduce((worded, [name, label]) => worded.replaceAll(name, `"${label}"`), text);
  return labels.reduce((worded, [name, label]) => (/\..*_/.test(name) ? worded.replaceAll(name.split(".").pop(), `"${label}"`) : worded), whole);
}
