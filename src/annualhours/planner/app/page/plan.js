// Making the plan, and handing it out.
import { causes, forRules, toSettle } from "./questions.js";
import { act, address, app, ask, button, choice, counted, hint, html, message, next, noPlan, planChoice, save } from "./shared.js";

const LANGUAGES = { en: "English", fr: "Français", de: "Deutsch", es: "Español", nl: "Nederlands", pt: "Português", it: "Italiano" };

export function showProgress({ done, steps }, bar = document.querySelector("progress")) {
  if (!bar || !steps) return;
  Object.assign(bar, { max: steps, value: done });
  bar.nextSibling.textContent = `${done} of ${steps} steps`;
}

export const replanned = () => app.state.tables.filter((source) => source.role === "staff" && source.keys.previous_plan);

export function frozenWeeks({ place, keys, of }) {
  const change = (event) => save([[[...place, "frozen_weeks"], event.target.value.trim() || "0"]]);
  return html("label", {}, of && `${of}: `, "Keep the next ", html("input", { id: `${place.join("-")}-frozen`, size: 3, value: keys.frozen_weeks ?? 0, change }), " weeks as they were handed out");
}

export function planStep() {
  const { run, sound, over, plans, failures, report } = app.state;
  const title = html("h1", {}, "The plan");
  if (run?.running) {
    const bar = html("progress", { "aria-label": "Planning" });
    const row = html("div", { class: "row" }, bar, html("span", { role: "status" }, "Starting"), button("Cancel", () => act(() => ask("cancel", {})), { id: "run" }));
    showProgress(run, bar);
    return [title, html("p", {}, "Planning. You can look at the other steps meanwhile."), row];
  }
  if (!sound) {
    const errors = [...toSettle(true), ...forRules()].filter(({ level }) => level === "error");
    return [title, html("p", {}, "Planning needs both tables, and these errors settled."), causes(errors), html("div", { class: "row" }, next("Go to the tables", "tables"), next("Go to the rules", "rules"))];
  }
  if (over) return [title, html("p", {}, "Every week is worked, so none is left to plan."), html("p", {}, next("Close the year", "year"))];
  return [
    html("div", { class: "row" }, title, button(report ? "Plan again" : "Make the plan", () => act(() => ask("run", {})), { id: "run", class: !report && "primary" }),
      plans.length > 0 && next("Next: the hours", "hours"), report && html("a", { href: address("report"), target: "_blank", rel: "noopener" }, "Open the report alone, to print it"),
      replanned().map(frozenWeeks)),
    causes(forRules()), run?.failure && message("error", run.failure),
    failures.map((text) => message("error", text)),
    !report && html("p", {}, run?.cancelled ? "Planning was cancelled. What was finished is kept, and the next run does the rest." : "There is no plan yet for the tables and rules as they are now."),
    report && html("iframe", { src: address("report"), title: "The report" }),
  ];
}

// The old files are withdrawn while the new ones are made, so that nobody sends them out as the latest.
async function handOut(revision) {
  const bar = html("progress", { "aria-label": "Handing out" });
  document.querySelector("main").replaceChildren(html("h1", {}, "Hand out"), html("p", {}, "Making the workbook and everyone's pages."),
    html("div", { class: "row" }, bar, html("span", { role: "status" }, "Starting")));
  const timer = setInterval(() => ask("making").then((now) => showProgress(now, bar), () => {}), 400);
  await ask("handout", { revision }).catch((error) => { throw Object.assign(error, { outdated: true }); }).finally(() => clearInterval(timer));
}

export async function handOutStep() {
  const { revision, edits, breaches, obstacle, has_days: hasDays, handed_out: isOut } = app.state.plans.length ? await ask("grid") : {};
  const age = (number) => (number < app.state.handed_out.length - 1 ? "replaced" : isOut ? "the latest" : "the last one handed out, before your latest changes");
  const kept = app.state.handed_out.map((handout, number) => html("section", { class: "card" },
    html("div", { class: "row" }, html("h2", {}, handout.workbook.split("/").pop().replace(/\.xlsx$/, "")), html("small", {}, age(number)),
      html("a", { class: "button", href: address("handout", { number, part: "workbook" }), download: true }, "Download the workbook"),
      html("a", { class: "button", href: address("handout", { number, part: "pages" }), download: true }, "Download everyone's pages"),
      handout.rota && html("a", { class: "button", href: address("handout", { number, part: "rota" }), download: true }, "Download the rota for the wall")),
    handout.notes.map(hint))).reverse();
  if (!app.state.plans.length) return [noPlan("Hand out"), kept];
  const why = obstacle || (breaches.length > 0 && "Your edits break a limit. Put that right under Hours first.");
  return [
    html("div", { class: "row" }, html("h1", {}, "Hand out"), planChoice(),
      choice("language", "Language for the staff", Object.entries(LANGUAGES), app.state.keys.export?.language ?? "en", (code) => save([[["export", "language"], code]]))),
    html("p", {}, `You get a workbook of the whole year, ${hasDays ? "a rota for the wall, " : ""}and a page and a calendar for each person${edits.length ? `, with the ${counted(edits.length, "week")} that you edited` : ""}.`),
    hint("A copy is kept in the folder handed-out. The next plan stays as close to it as it can, so planning again needs only the timesheets."),
    why && message("error", why),
    html("p", {}, button("Hand out this plan", () => act(() => handOut(revision)), { id: "hand", class: "primary", disabled: Boolean(why) })),
    kept,
  ];
}
