// One week as people by days, with each task's hours short beneath.
import { app, button, hint, html, withNumber } from "./shared.js";
import { editable, number } from "./sheet.js";

export function daysView(grid, { change, attempt, open }) {
  const { workers, names, weeks, first } = grid;
  const { dates, planned, tasks } = grid.days;
  const { week } = app;
  let stored = grid.days.hours;
  const cells = workers.map(() => dates.map(() => html("td", { tabindex: -1 })));
  const totals = workers.map(() => html("td"));
  const shorts = tasks.map(() => dates.map(() => html("td")));
  const stepOf = (block) => () => [...new Set(block.map(([i]) => i))].map((i) =>
    [workers[i], week, { days: stored[i].map((hours, d) => block.find(([k, day]) => k === i && day === d)?.[2] ?? hours) }]);
  const turn = (by) => () => week + by > first && week + by <= weeks.length && open(week + by);
  app.cursor[1] = week - 1;
  const sheet = editable(cells, {
    first: 0, start: [app.cursor[0], 0], most: 24, span: "on a day", label: (i, d) => `${names[i]}, ${dates[d]}`, planned: (i, d) => planned[i][d],
    edit: (block) => change("edit", stepOf(block)), attempt: (block) => attempt(stepOf(block)), history: change,
    shortcuts: { escape: () => open(null), p: turn(-1), n: turn(1) }, moved: (i) => { app.cursor[0] = i; },
  });

  function draw({ days, breaches }) {
    days.hours.forEach((row, i) => {
      const broken = breaches.filter(([k, t]) => k === i && t === week - 1).map(([, , text]) => text);
      row.forEach((value, d) => {
        const breach = broken.find((text) => text.startsWith(dates[d]));
        const looks = { off: days.free[i][d] === 0, rest: !value, edited: Math.abs(value - planned[i][d]) > 1e-6, breach };
        Object.assign(cells[i][d], { className: Object.keys(looks).filter((name) => looks[name]).join(" "), title: breach ?? `Planned: ${number(planned[i][d])} h` });
        sheet.write(cells[i][d], value);
      });
      Object.assign(totals[i], { textContent: number(row.reduce((a, b) => a + b, 0)), className: breaches.some(([k]) => k === i) ? "breach" : "" });
    });
    days.short.forEach((row, j) => row.forEach((short, d) => {
      const more = short - days.short_as_planned[j][d];
      const text = Math.abs(more) > 0.005 ? `${number(short)} (${more > 0 ? "+" : "−"}${number(Math.abs(more))})` : short ? number(short) : "";
      Object.assign(shorts[j][d], { textContent: text, className: short ? "lacking" : "" });
    }));
  }

  sheet.frame.classList.add("days");
  sheet.frame.append(html("table", { role: "grid", "aria-label": "Hours by person and day" },
    html("thead", {}, html("tr", {}, html("th", {}, "Person, by day"), html("th", {}, "Week"), dates.map((day) => html("th", { scope: "col" }, html("b", {}, day))))),
    html("tbody", {}, names.map((name, i) => html("tr", {}, html("th", { scope: "row", title: withNumber(name, workers[i]) }, name), totals[i], cells[i]))),
    html("tfoot", {}, tasks.map((task, j) => html("tr", {}, html("th", { scope: "row", title: task }, task), html("th", {}, "short"), shorts[j])))));
  return {
    title: `Week ${weeks[week - 1][0]}`, draw, focus: sheet.focus, stored: (answer) => { stored = answer.days.hours; },
    controls: [button("Previous week", turn(-1), { disabled: week <= first + 1 }), button("Next week", turn(1), { disabled: week >= weeks.length }), button("Back to all weeks", () => open(null))],
    parts: [hint("Type a day's hours, or 0 for a day off. Grey days cannot be worked. P and N turn the week, and Escape goes back. Beneath are the hours short, and how your edits change them."), sheet.frame],
  };
}
