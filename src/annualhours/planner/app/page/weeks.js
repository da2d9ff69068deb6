// People by weeks, and the proposed leave of the person in whose row the cursor is.
import { app, button, hint, html, say, withNumber } from "./shared.js";
import { editable, number } from "./sheet.js";

export function weeksView(grid, { change, attempt, open }) {
  const { workers, names, weeks, first, hours } = grid;
  let [marked, last] = [[], grid];
  const look = (i, t) => (t < first ? "past" : grid.present[i][t] === 0 ? "off" : grid.present[i][t] < 1 && "part");
  const cells = hours.map((row, i) => row.map((value, t) => html("td", { class: look(i, t), tabindex: -1 }, number(value))));
  const totals = workers.map((_, i) => html("td", { title: `Contracted ${grid.limits[i][0]} h, at most ${grid.limits[i][1]} h` }));
  const shorts = weeks.map(() => html("th"));
  const leave = html("div", { id: "leave", class: "row", keydown: (event) => event.key === "Escape" && sheet.focus() });
  const stepOf = (block) => () => block.map(([i, t, value]) => [workers[i], t + 1, value]);
  const weekName = (t) => `week ${weeks[t][0]}${weeks[t][1] && ` (${weeks[t][1]})`}`;
  const openWeek = () => (app.cursor[1] < first ? say("warning", "This week is already worked.") : open(app.cursor[1] + 1));
  const sheet = editable(cells, {
    first, start: app.cursor, most: 168, span: "in a week", label: (i, t) => `${names[i]}, week ${weeks[t][0]}`, planned: (i, t) => hours[i][t],
    edit: (block) => change("edit", stepOf(block)), attempt: (block) => attempt(stepOf(block)), history: change,
    shortcuts: { l: () => leave.querySelector("select, input")?.focus(), ...(grid.has_days && { d: openWeek }) },
    moved: (i, t) => { app.cursor = [i, t]; drawLeave(); },
  });

  function drawLeave() {
    const [i, at] = app.cursor;
    const proposed = last.leave.filter(([k]) => k === i).map(([, t]) => t);
    const focused = leave.contains(document.activeElement) && document.activeElement.id;
    const menu = (id, options, chosen) => html("select", { id }, options.map(([value, text]) => html("option", { value, selected: value === chosen }, text)));
    const from = menu("leave-from", proposed.map((t) => [t, weekName(t)]), at);
    const to = menu("leave-to", [["", "choose…"], ...weeks.map((_, t) => [t, weekName(t)]).filter(([t]) => grid.movable[i][t - first] && !proposed.includes(t))]);
    const move = () => (to.value === "" ? to.focus() : change("edit", () => [[workers[i], Number(from.value) + 1, { leave_to: Number(to.value) + 1 }]]));
    const agree = ({ target }) => change("edit", () => [[workers[i], first + 1, { agreed: target.checked }]]);
    leave.replaceChildren(...(proposed.length ? [
      html("b", {}, `Proposed leave of ${names[i]}`), html("label", {}, "Move ", from), html("label", {}, "to ", to), button("Move it", move, { id: "leave-move" }),
      html("label", {}, html("input", { id: "leave-agreed", type: "checkbox", checked: last.agreed.includes(i), change: agree }), " Their leave is agreed"),
    ] : []));
    if (focused) document.getElementById(focused)?.focus();
  }

  function draw(answer) {
    const sums = hours.map((row) => row.reduce((a, b) => a + b, 0));
    for (const total of totals) total.classList.remove("breach");
    for (const [i, t] of marked) {
      cells[i][t].classList.remove("edited", "breach", "proposed", "agreed");
      cells[i][t].removeAttribute("title");
      sheet.write(cells[i][t], hours[i][t]);
    }
    for (const [i, t] of answer.leave) {
      const state = answer.agreed.includes(i) ? "agreed" : "proposed";
      Object.assign(cells[i][t], { title: `Leave that is ${state}. Move it below the grid.` }).classList.add(state);
    }
    for (const [i, t, value] of answer.edits) {
      cells[i][t].classList.add("edited");
      cells[i][t].title = `Planned: ${number(hours[i][t])} h`;
      sheet.write(cells[i][t], value);
      sums[i] += value - hours[i][t];
    }
    const inWeeks = answer.breaches.filter(([, t]) => t !== null);
    for (const [i] of answer.breaches) totals[i].classList.add("breach");
    for (const [i, t, text] of inWeeks) Object.assign(cells[i][t], { title: text }).classList.add("breach");
    [marked, last] = [[...answer.edits, ...answer.leave, ...inWeeks], answer];
    sums.forEach((sum, i) => { totals[i].textContent = number(sum); });
    answer.short.forEach((short, t) => Object.assign(shorts[first + t], { textContent: Math.round(short) || "", className: "lacking" }));
    drawLeave();
  }

  sheet.frame.append(html("table", { role: "grid", "aria-label": "Hours by person and week" },
    html("thead", {},
      html("tr", {}, html("th", {}, "Person, by week"), html("th", {}, "Year"), weeks.map(([week, day]) => html("th", { scope: "col" }, html("b", {}, week), html("br"), day))),
      html("tr", {}, html("th", {}, "Hours short"), html("th"), shorts)),
    html("tbody", {}, names.map((name, i) => html("tr", {}, html("th", { scope: "row", title: withNumber(name, workers[i]) }, name, grid.counts[i] > 1 && ` × ${grid.counts[i]}`), totals[i], cells[i])))));
  requestAnimationFrame(() => { sheet.frame.scrollLeft = cells[0][Math.max(app.cursor[1] - 2, 0)].offsetLeft - cells[0][0].offsetLeft; });
  const help = [
    "Move with the arrow keys, type hours, or paste a block from a spreadsheet. Delete puts back the planned hours. Grey weeks hold time off.",
    grid.leave.length > 0 && "Green weeks are proposed leave: press L to move or agree it.", grid.has_days && "D opens a week as days.",
  ];
  return {
    title: "Hours", draw, focus: sheet.focus, controls: grid.has_days && button("Open this week as days", openWeek),
    parts: [hint(help.filter(Boolean).join(" ")), sheet.frame, leave],
  };
}
