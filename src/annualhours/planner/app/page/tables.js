// Each table beside what was understood of it. One that is settled is folded away.
import { questionCard, toSettle } from "./questions.js";
import { yearFields } from "./rules.js";
import { act, app, ask, button, choice, counted, hint, html, message, next, save, say, table } from "./shared.js";
import { KINDS, OPTIONS, PICKS, ROLES, TEXTS, listed, nameOf } from "./words.js";

const pairs = (text) => Object.fromEntries(text.split(";").filter((pair) => pair.trim()).map((pair) => [0, 1].map((side) => pair.split("=")[side]?.trim() ?? "")));

function reading(source, id) {
  const { keys, place, role } = source;
  const set = (key, value) => [[...place, key], value === "" || (typeof value === "object" && !Object.keys(value).length) ? null : value];
  const column = ([heading, used], n) => {
    const [named, ignored] = [Object.entries(keys.columns ?? {}), listed(keys.ignore)];
    const options = [["", used ? `found: ${nameOf(used, role)}` : "not used"], ["-", "does not matter"], ...source.names.map((name) => [name, nameOf(name, role)])];
    const chosen = ignored.includes(heading) ? "-" : named.find(([, other]) => other === heading)?.[0];
    return choice(`${id}-column-${n}`, heading, options, chosen, (name) => save([
      set("columns", Object.fromEntries([...named.filter(([, other]) => other !== heading), ...(name && name !== "-" ? [[name, heading]] : [])])),
      set("ignore", [...ignored.filter((other) => other !== heading), ...(name === "-" ? [heading] : [])]),
    ]));
  };
  const kind = ([name, how], n) => choice(`${id}-kind-${n}`, name, [...(how ? [] : [["", "choose…"]]), ...Object.entries(KINDS)], how, (value) => save([
    set("kinds", Object.fromEntries([...Object.entries(keys.kinds ?? {}), ...listed(keys.credited).map((other) => [other, "credited"]), ...Object.entries(source.kinds).filter(([, other]) => other), [name, value]]
      .filter(([other], place, all) => all.findLastIndex(([same]) => same.toLowerCase() === other.toLowerCase()) === place))),
    set("credited", ""),
  ]));
  const options = Object.entries(OPTIONS).filter(([, [, , only]]) => (only ?? role) === role).map(([key, [label, values]]) =>
    choice(`${id}-${key}`, label, [["", "as usual"], ...Object.entries(values)], keys[key], (value) => save([set(key, value)])));
  const texts = Object.entries(TEXTS).filter(([key, [, only]]) => (only ?? role) === role && typeof (keys[key] ?? "") === "string").map(([key, [label]]) =>
    html("label", {}, label, html("input", { id: `${id}-${key}`, value: keys[key], change: (event) => save([set(key, event.target.value.trim())]) })));
  const sheet = (source.sheets.length > 1 || keys.sheet) && choice(`${id}-sheet`, "Sheet", [["", "as found"], ...source.sheets.map((name) => [name, name])], keys.sheet, (value) => save([set("sheet", value)]));
  const picks = role === "demand" && Object.entries(PICKS).map(([key, label]) =>
    choice(`${id}-${key}`, label, [["", "as found"], ...source.columns.map(([heading]) => [heading, heading])], keys[key], (value) => save([set(key, value)])));
  const headings = [["", "every row"], ...source.columns.map(([heading]) => [heading, `by ${heading}`])];
  const [by, kept] = Object.entries(keys.where ?? {})[0] ?? [];
  const filter = html("form", { class: "choices", submit: (event) => {
    event.preventDefault();
    const [heading, values] = [filter.querySelector("select").value, filter.querySelector("input").value];
    const others = Object.entries(keys.where ?? {}).slice(1);
    save([set("where", Object.fromEntries([...(heading ? [[heading, values.split(";").map((value) => value.trim())]] : []), ...others]))]);
  } }, choice(`${id}-where`, "Keep", headings, by, () => {}), html("label", {}, "Values, with ; between", html("input", { value: listed(kept).join("; ") })), html("label", {}, "\u00a0", html("button", {}, "Keep these rows")));
  const marks = role === "staff" && html("label", {}, "Skill marks, as A=1; B=0.8", html("input", {
    id: `${id}-levels`, value: Object.entries(keys.levels ?? {}).map((pair) => pair.join("=")).join("; "),
    change: (event) => save([set("levels", pairs(event.target.value))]),
  }));
  const names = source.names.includes("worker") && role !== "staff" && html("label", {}, "Other names, as jdoe=Jo Doe; …", html("input", {
    id: `${id}-names`, value: Object.entries(keys.names ?? {}).map((pair) => pair.join("=")).join("; "), change: (event) => save([set("names", pairs(event.target.value))]),
  }));
  return html("details", { id: `${id}-reading` }, html("summary", { id: `${id}-summary` }, "How it is read"),
    html("h3", {}, "What each column holds"), html("div", { class: "choices" }, source.columns.map(column)),
    Object.keys(source.kinds).length > 0 && [html("h3", {}, "What each kind of absence means"), html("div", { class: "choices" }, Object.entries(source.kinds).map(kind))],
    html("h3", {}, "The whole file"), html("div", { class: "choices" }, sheet, picks, options, texts, marks, names, filter),
    source.messages.filter((one) => !one.for_rules).map(({ level, cause }) => message(level, cause)));
}

export function tableCard(source) {
  const [id, [title, about]] = [source.place.join("-"), ROLES[source.role]];
  const upload = (file) => {
    if (file?.size > app.folder.most_bytes) say("error", `${file.name}: is over the limit of ${app.folder.most_bytes / 1e6} MB.`);
    else if (file) act(() => ask("table", file, { name: file.name, place: JSON.stringify(source.place), version: app.state.version }));
  };
  const input = html("input", { type: "file", id: `${id}-file`, hidden: true, change: () => upload(input.files[0]) });
  const isOneOfMany = source.place.length > 3;
  const dropped = [source.place, ...(source.role === "previous_plan" ? ["frozen_weeks", "leave_agreed", "leave_reopened"].map((key) => [...source.place.slice(0, 2), key]) : [])];
  const card = html("section", {
    class: "card", id, dragover: () => card.classList.add("over"), dragleave: () => card.classList.remove("over"),
    drop: (event) => { card.classList.remove("over"); upload(event.dataTransfer.files[0]); },
  },
  html("div", { class: "row" }, html("h2", {}, title, source.of && `: ${source.of}`), source.file && html("span", {}, source.file, source.covers && html("b", {}, `: ${source.covers}`)), input,
    !isOneOfMany && [button(source.file ? "Use another file" : source.role === "worked" ? "Add a file" : "Choose a file", () => input.click(), { id: `${id}-choose`, "aria-label": `Choose a file: ${title}` }), html("small", {}, "or drop one here")],
    source.file && source.place.length > 2 && button(isOneOfMany ? "Take it away" : "Do without it", () => save(dropped.map((place) => [place, null])), { title: "The file stays in the folder." })),
  !source.file && hint(about),
  source.file && source.role !== "previous_plan" && html("details", { id: `${id}-shown` }, html("summary", { id: `${id}-show` }, "The file, and what was understood"), html("div", { class: "pair" },
    html("div", {}, html("h3", {}, "The file", source.length > source.rows.length && `: the first ${source.rows.length} of ${counted(source.length, "row")}`),
      source.rows.length ? table(`${title}, the file`, null, source.rows) : hint("It cannot be shown as a table.")),
    html("div", {}, html("h3", {}, "As it was understood"),
      source.understood.length ? table(`${title}, as understood`, source.understood[0].map((name) => nameOf(name, source.role)), source.understood.slice(1)) : hint("Nothing yet. It is read once the other tables are there, and their errors are settled."))),
  reading(source, id)));
  return card;
}

export function tablesStep() {
  const { tables } = app.state;
  const lacking = tables.some((source) => !source.file && source.place.length === 2);
  const [open, all] = [false, true].map((passed) => toSettle(passed).length);
  const verdict = lacking ? "Give the work to be done, and your staff." : open ? `${counted(open, "question")} about them.`
    : all ? `You left ${counted(all, "question")} open.` : "Everything was read without doubt.";
  return [
    html("div", { class: "row" }, html("h1", {}, "Your tables"), html("span", { id: "verdict" }, verdict), !lacking && next("Next: the rules", "rules")),
    yearFields(), questionCard(),
    tables.filter((source) => source.file || ["demand", "staff", "absences"].includes(source.role)).map(tableCard),
  ];
}
