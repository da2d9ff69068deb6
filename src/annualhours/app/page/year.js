// Timesheets, the statement, and next year.
import { act, address, app, ask, button, hint, html, next, openStudy, save, say, table } from "./shared.js";
import { messages, tableCard } from "./tables.js";

function replanning(staff) {
  const set = (key, value) => save([[[...staff.place, key], value || null]]);
  const id = staff.place.join("-");
  return html("div", { class: "row" },
    html("label", {}, "Keep the next ", html("input", { id: `${id}-frozen`, size: 3, value: staff.keys.frozen_weeks ?? 0, change: (event) => set("frozen_weeks", event.target.value.trim()) }), " weeks as they were handed out"),
    html("label", {}, html("input", { id: `${id}-agreed`, type: "checkbox", checked: /^(true|yes)$/i.test(staff.keys.leave_agreed), change: (event) => set("leave_agreed", event.target.checked) }), " The leave that was proposed is agreed"));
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
  const { tables, sound, over, messages: others } = app.state;
  const statements = sound ? await ask("statements") : [];
  const replanned = tables.filter((own) => own.role === "staff" && own.keys.previous_plan);
  return [
    html("div", { class: "row" }, html("h1", {}, "Through the year"), statements.length > 0 && !over && next("Plan the rest of the year", "plan")),
    hint(over ? "Every week is worked." : "Give the timesheets so far, and bring the absences under Tables up to date. Next year can be opened once every week is worked."),
    messages(others), !over && replanned.map(replanning), over && nextYear(),
    statements.map(({ staff, period, columns, rows }) => {
      const filled = columns.map((name, n) => n).filter((n) => rows.some((row) => row[n] && (columns[n] !== "count" || row[n] !== "1")));
      return html("section", { class: "card statement" },
        html("div", { class: "row" }, html("h2", {}, `Statement for ${period}`, statements.length > 1 && `: ${staff}`), html("a", { class: "button", href: address("statement", { staff }), download: true }, "Download the statement")),
        hint("Hours for each person, and leave in weeks. The balance is how far someone is ahead of their contract."),
        table("Statement", filled.map((n) => columns[n].replaceAll("_", " ")), rows.map((row) => filled.map((n) => row[n])), "tall"));
    }),
    tables.filter((own) => own.role === "worked").map(tableCard),
  ];
}
