// Timesheets, the statement, and next year.
import { questionCard } from "./questions.js";
import { act, address, app, ask, button, hint, html, next, openStudy, save, say, table } from "./shared.js";
import { tableCard } from "./tables.js";

function replanning(staff) {
  const id = staff.place.join("-");
  const people = app.state.leave_ahead?.[staff.keys.name] ?? [];
  const agree = (wanted) => {
    const named = (agreed) => people.filter((person) => wanted(person) === agreed).map(([worker]) => worker);
    save([["leave_agreed", named(true)], ["leave_reopened", named(false)]].map(([key, names]) => [[...staff.place, key], names.length ? names : null]));
  };
  const box = (name, checked, change, text) => html("label", {}, html("input", { id: `${id}-${name}`, type: "checkbox", checked, change: (event) => change(event.target.checked) }), " ", text);
  const frozen = (event) => save([[[...staff.place, "frozen_weeks"], event.target.value.trim() || null]]);
  return [
    html("div", { class: "row" },
      html("label", {}, "Keep the next ", html("input", { id: `${id}-frozen`, size: 3, value: staff.keys.frozen_weeks ?? 0, change: frozen }), " weeks as they were handed out"),
      people.length > 0 && box("agreed", people.every(([, agreed]) => agreed), (checked) => agree(() => checked), "The leave that was proposed is agreed")),
    people.length > 0 && html("details", { id: `${id}-people` }, html("summary", {}, "Agreed leave, person by person"), html("div", { class: "row" },
      people.map(([worker, agreed], n) => box(`agreed-${n}`, agreed, (checked) => agree(([other, was]) => (other === worker ? checked : was)), worker)))),
  ];
}

function nextYear() {
  const carry = html("input", { id: "carry", size: 5 });
  const roll = () => act(async () => {
    const { study, notes } = await ask("roll", { carry: carry.value });
    openStudy(study, "tables");
    say("warning", ["Next year is open.", ...notes, ""].join("\n"), button("Close", () => say()));
  });
  return html("section", { class: "card" }, html("h2", {}, "Next year"),
    hint("Balances and leave that is left are carried over, and leavers are dropped. This year stays as it is."),
    html("div", { class: "row" }, html("label", {}, "Carry at most ", carry, " hours either way (blank: all)"), button("Open next year", roll, { class: "primary" })));
}

export async function yearStep() {
  const { tables, sound, over } = app.state;
  const statements = sound ? await ask("statements") : [];
  const replanned = tables.filter((source) => source.role === "staff" && source.keys.previous_plan);
  return [
    html("div", { class: "row" }, html("h1", {}, "Through the year"), statements.length > 0 && !over && next("Plan the rest of the year", "plan")),
    hint(over ? "Every week is worked." : "Give the timesheets so far, and bring the absences under Tables up to date. Next year can be opened once every week is worked."),
    questionCard(), !over && replanned.map(replanning), over && nextYear(),
    statements.map(({ staff, period, columns, rows }) => {
      const filled = columns.map((name, n) => n).filter((n) => rows.some((row) => row[n] && (columns[n] !== "count" || row[n] !== "1")));
      return html("section", { class: "card statement" },
        html("div", { class: "row" }, html("h2", {}, `Statement for ${period}`, statements.length > 1 && `: ${staff}`), html("a", { class: "button", href: address("statement", { staff }), download: true }, "Download the statement")),
        hint("Hours for each person, and leave in weeks. The balance is how far someone is ahead of their contract."),
        table("Statement", filled.map((n) => columns[n].replaceAll("_", " ")), rows.map((row) => filled.map((n) => row[n])), "tall"));
    }),
    tables.filter((source) => source.role === "worked").map(tableCard),
  ];
}
