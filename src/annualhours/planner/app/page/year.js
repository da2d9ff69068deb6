// Timesheets, the statement, and next year.
import { toSettleLink } from "./past.js";
import { frozenWeeks, replanned } from "./plan.js";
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
  return [
    html("div", { class: "row" }, frozenWeeks(staff),
      people.length > 0 && box("agreed", people.every(([, agreed]) => agreed), (checked) => agree(() => checked), "The leave that was proposed is agreed")),
    people.length > 0 && html("details", { id: `${id}-people` }, html("summary", {}, "Agreed leave, person by person"), html("div", { class: "row" },
      people.map(([worker, agreed, name], n) => box(`agreed-${n}`, agreed, (checked) => agree(([other, was]) => (other === worker ? checked : was)), name)))),
  ];
}

function nextYear() {
  const { over, next_year: study } = app.state;
  const card = (...parts) => html("section", { class: "card", id: "next-year" }, html("h2", {}, "Next year"), parts);
  if (study) {
    return card(hint("It is open. If this year now ends otherwise than was carried over, next year says so and offers to renew it."),
      html("div", { class: "row" }, button("Go to next year", () => act(() => openStudy(study, "year")), { class: over && "primary" }), toSettleLink({ study }, "Download what is to be settled")));
  }
  const carry = html("input", { id: "carry", size: 5 });
  const roll = () => act(async () => {
    const opened = await ask("roll", { carry: carry.value });
    openStudy(opened.study, "tables");
    say("warning", ["Next year is open.", ...opened.notes, ""].join("\n"), toSettleLink({}, "Download what is to be settled"), " ", button("Close", () => say()));
  });
  const early = "Until every week is worked they are provisional: the weeks ahead count as they were handed out, and you renew the figures later.";
  return card(hint(`Balances and leave that is left are carried over, and leavers are dropped. This year stays as it is. ${over ? "" : early}`),
    html("div", { class: "row" }, html("label", {}, "Carry at most ", carry, " hours either way (blank: all)"), button("Open next year", roll, { class: over && "primary" })));
}

export async function yearStep() {
  const { tables, sound, over } = app.state;
  const statements = sound ? await ask("statements") : [];
  return [
    html("div", { class: "row" }, html("h1", {}, "Through the year"), statements.length > 0 && !over && next("Plan the rest of the year", "plan")),
    hint(over ? "Every week is worked." : "Give the timesheets so far, and bring the absences under Tables up to date."),
    questionCard(), !over && replanned().map(replanning), over && nextYear(),
    statements.map(({ staff, period, columns, rows, leavers }) => {
      const filled = columns.map((name, n) => n).filter((n) => rows.some((row) => row[n] && (columns[n] !== "count" || row[n] !== "1")));
      return html("section", { class: "card statement" },
        html("div", { class: "row" }, html("h2", {}, `Statement for ${period}`, statements.length > 1 && `: ${staff}`), html("a", { class: "button", href: address("statement", { staff }), download: true }, "Download the statement")),
        hint("Hours for each person, and leave in weeks. The balance is how far someone is ahead of their contract."),
        table("Statement", filled.map((n) => columns[n].replaceAll("_", " ")), rows.map((row) => filled.map((n) => row[n])), "tall"), leavers.map((line) => html("p", {}, line)));
    }),
    tables.filter((source) => source.role === "worked").map(tableCard),
    sound && !over && nextYear(),
    app.state.to_settle && html("p", {}, toSettleLink({}, "Download what last year left to be settled")),
  ];
}
