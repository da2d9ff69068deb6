// Making the plan, and handing it out.
import { act, address, app, ask, button, counted, hint, html, message, next, noPlan, planChoice } from "./shared.js";
import { messages } from "./tables.js";

export function showProgress({ done, steps }, bar = document.querySelector("progress")) {
  if (!bar || !steps) return;
  Object.assign(bar, { max: steps, value: done });
  bar.nextSibling.textContent = `${done} of ${steps} steps`;
}

export function planStep() {
  const { run, sound, over, plans, failures, report, tables, messages: others } = app.state;
  const title = html("h1", {}, "The plan");
  if (run?.running) {
    const bar = html("progress", { "aria-label": "Planning" });
    const row = html("div", { class: "row" }, bar, html("span", { role: "status" }, "Starting"), button("Cancel", () => act(() => ask("cancel", {})), { id: "run" }));
    showProgress(run, bar);
    return [title, html("p", {}, "Planning. You can look at the other steps meanwhile."), row];
  }
  if (!sound) {
    const errors = [others, ...tables.map((own) => own.messages)].flat().filter(({ level }) => level === "error").map((own) => ({ ...own, advice: [] }));
    return [title, html("p", {}, "Planning needs both tables, and these errors settled."), messages(errors), html("div", { class: "row" }, next("Go to the tables", "tables"), next("Go to the rules", "rules"))];
  }
  if (over) return [title, html("p", {}, "Every week is worked, so none is left to plan."), html("p", {}, next("Close the year", "year"))];
  return [
    html("div", { class: "row" }, title, button(report ? "Plan again" : "Make the plan", () => act(() => ask("run", {})), { id: "run", class: !report && "primary" }),
      plans.length > 0 && next("Next: the hours", "hours"), report && html("a", { href: address("report"), target: "_blank", rel: "noopener" }, "Open the report alone, to print it")),
    run?.failure && message("error", run.failure),
    failures.map((text) => message("error", text)),
    !report && html("p", {}, run?.cancelled ? "Planning was cancelled. What was finished is kept, and the next run does the rest." : "There is no plan yet for the tables and rules as they are now."),
    report && html("iframe", { src: address("report"), title: "The report" }),
  ];
}

export async function handOutStep() {
  const kept = app.state.handed_out.map((own, number) => html("section", { class: "card" },
    html("div", { class: "row" }, html("h2", {}, own.workbook.split("/").pop().replace(/\.xlsx$/, "")), number === app.state.handed_out.length - 1 && html("small", {}, "the latest"),
      html("a", { class: "button", href: address("handout", { number, part: "workbook" }), download: true }, "Download the workbook"),
      html("a", { class: "button", href: address("handout", { number, part: "pages" }), download: true }, "Download everyone's pages")),
    own.notes.map(hint))).reverse();
  if (!app.state.plans.length) return [noPlan("Hand out"), kept];
  const { revision, edits, breaches } = await ask("grid");
  return [
    html("div", { class: "row" }, html("h1", {}, "Hand out"), planChoice()),
    html("p", {}, `You get a workbook of the whole year, and a page and a calendar for each person${edits.length ? `, with the ${counted(edits.length, "week")} that you edited` : ""}.`),
    hint("A copy is kept in the folder handed-out. The next plan stays as close to it as it can, so planning again needs only the timesheets."),
    breaches.length > 0 && message("error", "Your edits break a limit. Put that right under Hours first."),
    html("p", {}, button("Hand out this plan", () => act(() => ask("handout", { revision })), { id: "hand", class: "primary", disabled: breaches.length > 0 })),
    kept,
  ];
}
