// What is in doubt about the tables, asked one thing at a time. No answer is selected beforehand.
import { act, app, ask, button, hint, html, message, save, table } from "./shared.js";
import { KINDS, OPTIONS, PICKS, ROLES, TEXTS, inWords, listed, nameOf } from "./words.js";

const CHOOSE = "<choose>";
const NONE = " none";  // no heading starts with a space
const passed = () => JSON.parse(sessionStorage.getItem(`passed ${app.study}`) ?? "[]");
const pass = (texts) => act(() => sessionStorage.setItem(`passed ${app.study}`, JSON.stringify(texts)));
export const everything = () => [...app.state.tables, { messages: app.state.messages }].flatMap((source) => source.messages.map((one) => ({ ...one, source })));

// Errors come first. What the rules will answer waits for them. Someone who is missing from the staff list is asked about once.
export const toSettle = (withPassed) => everything()
  .filter(({ level, text, for_rules: later, renew }) => level !== "note" && !later && !renew && (withPassed || !passed().includes(text)))
  .sort((one, other) => (other.level === "error") - (one.level === "error"))
  .filter(({ leaver }, n, all) => !leaver || all.findIndex((other) => other.leaver?.name === leaver.name) === n);

export const forRules = () => [...new Map(everything().filter((one) => one.for_rules && one.level !== "note").map((one) => [one.cause, one])).values()];

function offerText(key, value, source) {
  if (key === "ignore") return "These columns do not matter";
  const fresh = () => Object.entries(value).filter(([name]) => !(name in (source.keys[key] ?? {})));
  if (key === "kinds") return `Take ${fresh().map(([kind, how]) => `${kind}: ${KINDS[how]}`).join("; ")}`;
  if (key === "columns") return `Read ${fresh().map(([name, heading]) => `${heading} as the ${nameOf(name, source.role)}`).join(", ")}`;
  if (key === "week_numbers") return value === "iso" ? "They are ISO week numbers" : "Week 1 is the year's first week";
  if (key === "task_column") return `Read the tasks from ${value}`;
  if (key === "people_column") return `Multiply by ${value}`;
  if (key === "tasks") return `Take only ${Object.values(value).join(", ")} as work`;
  if (key === "where") return "Leave those rows out";
  if (key === "hours_per_unit") return "Turn them into hours";
  return OPTIONS[key]?.[1][value] ?? `${TEXTS[key]?.[0] ?? key}: ${value}`;
}

const placeOf = (key, source) => (key === "week_numbers" ? ["calendar", key] : [...source.place, key]);

function select(label, options, multiple) {
  const menu = html("select", { required: true, multiple }, !multiple && html("option", { value: "" }, "choose…"), options.map(([value, text]) => html("option", { value }, text)));
  return [html("label", {}, html("span", {}, label), " ", menu), () => (multiple ? [...menu.selectedOptions].map((one) => one.value) : menu.value)];
}

function typed(label, placeholder) {
  const input = html("input", { required: true, size: Math.max(placeholder.length, 5), placeholder });
  return [html("label", {}, label, " ", input), () => input.value.trim()];
}

// The field for one gap in a key, and how to read it.
function gap(key, name, { choices, text, source }) {
  const options = choices.filter(([, , roles]) => !roles || roles.includes(name)).map(([value, samples]) => [value, samples ? `${value} (${samples})` : value]);
  const none = text.includes("null for the clock") ? "The clock times" : text.includes("null for none") && "None of them";
  if (key === "kinds") return select(`What does ${name} mean?`, Object.entries(KINDS));
  if (key === "names") return select(`Who is ${name}?`, options);
  if (key === "where") return select(`Which values of ${name} count?`, options, true);
  if (key === "columns") return select(`Which column has the ${nameOf(name, source.role)}?`, [...options, ...(none ? [[NONE, none]] : [])]);
  if (key === "tasks") return select("Which of these are tasks?", options, true);
  if (key === "hours_per_unit") return typed("How many hours of work does one take?", "0.05 or 0:03");
  if (key !== "levels") return select({ unit: "What is their unit?", sheet: "Which sheet is meant?" }[key] ?? PICKS[key], options);
  return typed(`How fast is someone at level ${name}?`, "80%");
}

function gapsForm([key, value], question) {
  const { source, choices, level, text } = question;
  const isWhole = value === CHOOSE || Array.isArray(value);  // and not a mapping with gaps
  const names = isWhole ? [null] : Object.keys(value).filter((name) => listed(value[name]).includes(CHOOSE));
  const gaps = names.map((name) => gap(key, name, question));
  const submit = (event) => {
    event.preventDefault();
    const answers = gaps.map(([, read]) => (read() === NONE ? null : read()));
    const changes = [[placeOf(key, source), isWhole ? answers[0] : { ...value, ...Object.fromEntries(names.map((name, n) => [name, answers[n]])) }]];
    const unwanted = choices.map(([heading]) => heading).filter((heading) => !answers.includes(heading));
    if (key === "columns" && level === "warning" && text.includes("not used") && unwanted.length) changes.push([placeOf("ignore", source), [...listed(source.keys.ignore), ...unwanted]]);
    save(changes);
  };
  const known = key === "kinds" && Object.entries(value).filter(([, how]) => how !== CHOOSE).map(([kind, how]) => `${kind}: ${KINDS[how]}`).join("; ");
  return html("form", { submit }, gaps.map(([field]) => html("p", {}, field)), known && hint(`Already known. ${known}.`), html("button", { class: "primary" }, "Answer"));
}

// What only the planner can know is a choice. A button is for what the file itself shows.
function offers(advice, source) {
  const certain = advice.length === 1 && ["columns", "kinds", "ignore"].includes(advice[0][0]);
  const take = ([key, value]) => save([[placeOf(key, source), value]]);
  if (certain || advice.length > 1) return advice.map((one) => button(offerText(...one, source), () => take(one), { class: certain && "primary" }));
  const [field, read] = select("What is right?", [["take", offerText(...advice[0], source)], ["leave", "Not that: I will see to it"]]);
  return html("form", { submit: (event) => { event.preventDefault(); if (read() === "take") take(advice[0]); else document.getElementById("pass").click(); } },
    html("p", {}, field), html("button", { class: "primary" }, "Answer"));
}

// Returns the form that asks when someone left. Of someone who was on no earlier list, it asks the contract too.
export function lastDayForm({ staff, worker, known }, ...others) {
  const { dated, version } = app.state;
  const day = html("input", { id: "last-day", type: dated ? "date" : "number", required: true });
  const share = html("input", { id: "leaver-share", size: 5, placeholder: "100%", required: !known });
  const submit = (event) => { event.preventDefault(); act(() => ask("leaver", { staff, worker, day: day.value, share: share.value, version })); };
  return html("form", { class: "row", submit }, html("label", {}, `If they have left, what was their last ${dated ? "day" : "week"}? `, day),
    !known && html("label", {}, "Their share of full time ", share), html("button", { class: "primary" }, "They left then"), others);
}

export function questionCard() {
  const [question] = toSettle(false);
  if (!question) return toSettle(true).length > 0 && html("p", {}, button("Ask the open questions again", () => pass([])));
  const { level, text, cause, advice, source, leaver } = question;
  const open = advice.find(([, value]) => JSON.stringify(value).includes(CHOOSE));
  const others = advice.filter((one) => one !== open);
  const asksItself = leaver || open && (open[0] === "kinds" || (open[0] === "columns" && level === "error"));
  const id = source.place?.join("-");
  const look = () => { for (const part of ["shown", "reading"]) document.getElementById(`${id}-${part}`).open = true; document.getElementById(`${id}-summary`).focus(); };
  return html("section", { id: "question", class: `card ${level}` },
    source.role && html("h2", {}, `${ROLES[source.role][0]}: ${source.file}`),
    !asksItself && html("p", {}, inWords(cause.startsWith(source.file) ? cause.slice(source.file.length + 2) : cause)),
    leaver && [html("p", {}, `${leaver.name} is in this file, and not on the staff list.`), lastDayForm(leaver),
      hint("If it is another name for someone on the list, say so under Other names, in how it is read.")],
    open && gapsForm(open, question),
    html("div", { class: "row" }, others.length > 0 && (open ? others.map((one) => button(offerText(...one, source), () => save([[placeOf(one[0], source), one[1]]]))) : offers(others, source)),
      source.role && source.role !== "previous_plan" && !open && button("Change how it is read", () => (document.getElementById(`${id}-shown`) ? look() : location.assign("#tables"))),
      button(level === "error" ? "Come back to it later" : "Leave it as it is", () => pass([...passed(), text]), { id: "pass" })),
    hint(level === "error" ? "There is no plan until this is settled. If the file is wrong, correct it and drop it in again." : "This could change the plan."),
    source.rows?.length > 0 && source.role !== "previous_plan" && table("The start of the file", null, source.rows.slice(0, 5)));
}

export const causes = (list) => list.map(({ level, cause }) => message(level, inWords(cause)));
