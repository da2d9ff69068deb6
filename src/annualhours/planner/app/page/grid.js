// The step "Hours": the year by weeks, or one week by days. The server stores the edits and judges them; this only shows its answers.
import { daysView } from "./days.js";
import { act, app, ask, button, counted, html, inTurn, message, next, noPlan, planChoice, say } from "./shared.js";
import { number } from "./sheet.js";
import { weeksView } from "./weeks.js";

export async function gridStep() {
  if (noPlan("")) return noPlan("Hours");
  const query = { week: app.week ?? "" };
  const grid = await ask("grid", null, query);
  const { workers, names, weeks } = grid;
  let { revision } = grid;
  const [status, breaches] = [html("b", { id: "effect", role: "status" }), html("div", { id: "breaches", role: "status" })];
  const [undo, redo] = ["Undo", "Redo"].map((text) => button(text, () => change(text.toLowerCase()), { id: text.toLowerCase() }));

  function draw(answer) {
    view.draw(answer);
    const cover = answer.change ? `${number(Math.abs(answer.change))} h ${answer.change > 0 ? "more" : "less"} uncovered` : "cover unchanged";
    const edited = answer.edits.length > 0 && `${counted(answer.edits.length, "week")} edited: ${cover}. ${answer.breaches.length ? "A limit is broken." : "Every limit is kept."}`;
    const agreed = answer.agreed.length > 0 && `Leave is agreed for ${answer.agreed.length} of the staff.`;
    status.textContent = [edited, agreed].filter(Boolean).join(" ") || "No edits.";
    breaches.replaceChildren(...answer.breaches.map(([i, t, text]) => message("error", `${names[i]}${t === null ? "" : `, week ${weeks[t][0]}`}: ${text}`)));
    [undo.disabled, redo.disabled] = [!answer.undo, !answer.redo];
  }

  // A step is made only when its turn comes, so that it builds on the answers before it.
  const change = (action, step = () => []) => inTurn(async () => {
    say();
    const answer = await ask("edit", { action, step: step(), revision }, query);
    revision = answer.revision;
    view.stored?.(answer);
    draw(answer);
  });
  const attempt = (step) => inTurn(async () => draw(await ask("try", { step: step() }, query)));
  const open = (week) => act(() => { Object.assign(app, { week, inGrid: true }); });
  app.cursor = [Math.min(app.cursor?.[0] ?? 0, workers.length - 1), Math.min(Math.max(app.cursor?.[1] ?? 0, grid.first), weeks.length - 1)];
  const view = (grid.days ? daysView : weeksView)(grid, { change, attempt, open });
  draw(grid);
  if (app.inGrid) requestAnimationFrame(view.focus);
  app.inGrid = false;
  const earlier = grid.earlier.length > 0 && !grid.undo && message("warning", `You edited ${counted(new Set(grid.earlier.map(([worker, week]) => `${week} ${worker}`)).size, "week")} in another plan. `,
    button("Make the same edits here", () => { earlier.remove(); change("edit", () => grid.earlier); }));
  return [
    html("div", { class: "row" }, html("h1", {}, view.title), planChoice(), undo, redo, view.controls, next("Next: hand out", "hand-out")),
    earlier, view.parts, html("p", {}, status), breaches,
  ];
}
