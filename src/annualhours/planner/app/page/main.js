import { gridStep } from "./grid.js";
import { lastYear, pastChanges } from "./past.js";
import { handOutStep, planStep, showProgress } from "./plan.js";
import { rulesStep, unsavedRules } from "./rules.js";
import { act, app, ask, button, hint, html, inTurn, isBusy, openStudy, say } from "./shared.js";
import { tablesStep } from "./tables.js";
import { yearStep } from "./year.js";

const STEPS = {
  start: ["Start", startStep], tables: ["Tables", tablesStep], rules: ["Rules", rulesStep], plan: ["Plan", planStep],
  hours: ["Hours", gridStep], "hand-out": ["Hand out", handOutStep], year: ["The year", yearStep],
};
const main = document.querySelector("main");
let shown = null;

function startStep() {
  const begin = (example) => () => act(async () => openStudy((await ask("studies", { example })).study, "tables"));
  const card = (title, text, ...controls) => html("section", { class: "card" }, html("h2", {}, title), html("p", {}, text), html("div", { class: "row" }, controls));
  const { studies, folder } = app.folder;
  return [
    html("h1", {}, "Plan a year of working hours"),
    hint(`Everything is kept on this computer, in ${folder}.`),
    html("div", { class: "cards" },
      studies.length > 0 && card("Go on with a study", "These are in the folder already.", studies.map((study) => button(study, () => act(() => openStudy(study, "tables"))))),
      card("Try the example", "An invented garden centre with 25 staff, open seven days a week.", button("Start from the example", begin(true), { class: "primary" })),
      card("Use your own files", "You need two spreadsheets: the work to be done, and your staff.", button("Start from my files", begin(false), { class: "primary" }))),
  ];
}

// Draws the step from what is stored. The focus and the open panels stay where they were.
app.show = async () => {
  if (!app.folder?.studies.includes(app.study) || location.hash === "#start") app.folder = await ask("studies");
  if (!app.folder.studies.includes(app.study)) app.study = null;
  const wanted = location.hash.slice(1);
  const step = app.study && Object.hasOwn(STEPS, wanted) ? wanted : "start";
  if (step !== "start") app.state = await ask("state");
  if (app.state?.plans.length && app.plan >= app.state.plans.length) app.plan = 0;
  const parts = [step !== "start" && [pastChanges(), lastYear(), step !== "rules" && unsavedRules()], await STEPS[step][1]()];
  const [focused, open] = [document.activeElement.id, [...main.querySelectorAll("details[open]")].map((panel) => panel.id)];
  document.querySelector("nav").replaceChildren(...Object.entries(STEPS).filter(([name]) => app.study || name === "start").map(([name, [title]], n) =>
    html("a", { id: `to-${name}`, href: `#${name}`, "aria-current": name === step && "step" }, `${n + 1} ${title}`)));
  document.getElementById("study").textContent = app.study ?? "";
  document.title = `${STEPS[step][0]} · Annual hours`;
  main.replaceChildren(...parts.flat(Infinity).filter(Boolean));
  if (step === shown) for (const id of open) document.getElementById(id)?.setAttribute("open", "");
  else scrollTo(0, 0);
  ((step === shown && document.getElementById(focused)) || main).focus({ preventScroll: true });
  shown = step;
};

async function watch() {
  if (app.state && shown !== "start" && !isBusy()) {
    const before = app.state;
    const now = await ask("watch").catch(() => null);
    if (now && before === app.state && !isBusy()) {
      if (now.run?.running) showProgress(now.run);
      else if (before.run?.running && shown === "plan") inTurn(app.show);
      if (now.stamp !== before.stamp && before.noticed !== now.stamp) {
        before.noticed = now.stamp;
        say("warning", "The study or one of its tables was changed outside this page. ", button("Show the changes", () => act(() => {})));
      }
    }
  }
  setTimeout(watch, app.state?.run?.running ? 400 : 1500);
}

Object.assign(app, { study: sessionStorage.getItem("study"), plan: Number(sessionStorage.getItem("plan")) });
addEventListener("hashchange", () => act(() => {}));
// A file that misses its place must not replace the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());
inTurn(app.show).then(watch);
