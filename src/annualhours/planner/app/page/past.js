// This shows what the last changes did to the weeks gone by, and what last year has to renew. Both stand above every step.
import { ruleLabel } from "./rules.js";
import { act, address, app, ask, button, hint, html, message, say } from "./shared.js";
import { everything, lastDayForm } from "./questions.js";
import { ROLES, listed } from "./words.js";

const send = (name, body) => act(() => ask(name, { ...body, version: app.state.version }));

function newHours({ staff, worker, name, was, now }) {
  const { dated } = app.state;
  const day = html("input", { id: "from-day", type: dated ? "date" : "number", required: true });
  const submit = (event) => { event.preventDefault(); send("contract", { staff, worker, day: day.value }); };
  return [
    html("p", {}, html("b", {}, `${name} had ${was}, and now has ${now}.`)),
    html("form", { class: "row", submit }, html("label", {}, `From which ${dated ? "day" : "week"}? `, day), html("button", {}, "From then on"),
      button("For the whole year", () => send("contract", { staff, worker, day: null }))),
  ];
}

const missingPerson = (leaver) => [
  html("p", {}, html("b", {}, `${leaver.name} has worked this year, and is not on the new staff list.`)),
  lastDayForm(leaver, button("Drop their account", () => send("contract", { staff: leaver.staff, worker: leaver.worker, day: null }))),
];

// Returns a sentence on what undoing does to one rule or table.
function undone({ place, was, now, table }) {
  const text = (value) => (value === null ? "blank" : listed(value).map((part) => (typeof part === "object" ? Object.entries(part).flat().join(" ") : part)).join(", "));
  if (!table) return `${ruleLabel(place)} goes back from ${text(now)} to ${text(was)}.`;
  const [title] = ROLES[place[2] ?? place[0]];
  const [before, after] = [was, now].map((entry) => entry?.file ?? entry);
  if (before === after) return `${title}: ${after} is read as it was before.`;
  return `${title}: ${before && after ? `${before} comes back in place of ${after}` : after ? `${after} is taken away` : `${before} comes back`}.`;
}

// Returns the button that undoes the change, with a list of all that it takes back.
export function undoing() {
  const { undo = [] } = app.state.past ?? {};
  return undo.length > 0 && html("div", { id: "undoing", class: "row" },
    button("Undo the change", () => send("past", { undo: true }), { title: "Your files stay in the folder." }), html("small", {}, undo.map(undone).join(" "), " All else stays."));
}

export function pastChanges() {
  const { lines = [], questions = [], leavers = [] } = app.state.past ?? {};
  const asked = [...leavers.map((one) => () => missingPerson(one)), ...questions.map((one) => () => newHours(one))];
  if (!app.state.sound) return everything().some((one) => one.leaver) && undoing() && html("div", { id: "past" }, message("warning", html("b", {}, "Someone is missing from the new staff list."), undoing()));
  if (!lines.length && !asked.length) return null;
  return html("div", { id: "past", role: "alert" }, message("warning", asked.length ? [asked[0](), asked.length > 1 && hint(`${asked.length - 1} more to come.`)] : [
    html("b", {}, "This changes the account of weeks gone by."),
    html("ul", { tabindex: 0 }, lines.map((line) => html("li", {}, line))),
    button("That is right", () => send("past", { undo: false }))], undoing()));
}

export const toSettleLink = (query, text) => html("a", { class: "button", href: address("to_settle", query), download: true }, text);

export function lastYear() {
  const causes = everything().filter((one) => one.renew).map(({ text, source }) => text.slice(source.file.length + 2).replace(/^is /, "What was carried over is ").replace(/^its /, "The opening "));
  const renew = () => act(async () => {
    const said = await ask("renew", {});
    say("warning", ["Renewed from last year.", ...said, ""].join("\n"), toSettleLink({}, "Download what is to be settled"), " ", button("Close", () => say()));
  });
  return causes.length > 0 && html("div", { id: "last-year" }, message("warning", html("div", { class: "row" },
    html("span", {}, causes.join("\n")), button("Renew from last year", renew, { title: "Your files and edits of this year stay." }))));
}
