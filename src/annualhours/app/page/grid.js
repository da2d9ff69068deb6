// The grid of people by weeks. The server stores the edits and judges them; this only shows its answers.
import { ask, button, counted, hint, html, inTurn, message, next, noPlan, planChoice, say } from "./shared.js";

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-10, 0], PageDown: [10, 0], Home: [0, -1e3], End: [0, 1e3] };
const number = (value) => String(Math.round(value * 100) / 100);
const within = (value, length) => Math.min(Math.max(value, 0), length - 1);

// As 37.5, 37,5 or 37:30. Null for anything else.
function hoursOf(text) {
  const [clock, plain] = [/^(\d+)[:h]([0-5]\d)(:00)?$/.exec(text.trim()), /^(\d+([.,]\d*)?|[.,]\d+)$/.test(text.trim())];
  const hours = clock ? Number(clock[1]) + clock[2] / 60 : plain ? Number(text.replace(",", ".")) : null;
  return hours > 168 ? null : hours;
}

export async function gridStep() {
  if (noPlan("")) return noPlan("Hours");
  const grid = await ask("grid");
  const { workers, weeks, first, hours } = grid;
  let [row, column, revision, marked, input, timer] = [0, first, grid.revision, [], null, null];

  const look = (i, t) => (t < first ? "past" : grid.present[i][t] === 0 ? "off" : grid.present[i][t] < 1 && "part");
  const cells = hours.map((own, i) => own.map((value, t) => html("td", { class: look(i, t), tabindex: -1 }, number(value))));
  const totals = workers.map((_, i) => html("td", { title: `Contracted ${grid.limits[i][0]} h, at most ${grid.limits[i][1]} h` }));
  const shorts = weeks.map(() => html("th"));
  const [status, breaches] = [html("b", { id: "effect", role: "status" }), html("div", { id: "breaches", role: "status" })];
  const [undo, redo] = ["Undo", "Redo"].map((text) => button(text, () => change(text.toLowerCase()), { id: text.toLowerCase() }));

  function draw(answer) {
    const write = (cell, value) => { if (!cell.contains(input)) cell.textContent = number(value); };
    const sums = hours.map((own) => own.reduce((a, b) => a + b, 0));
    for (const total of totals) total.classList.remove("breach");
    for (const [i, t] of marked) {
      cells[i][t].classList.remove("edited", "breach");
      cells[i][t].removeAttribute("title");
      write(cells[i][t], hours[i][t]);
    }
    for (const [i, t, value] of answer.edits) {
      cells[i][t].classList.add("edited");
      cells[i][t].title = `Planned: ${number(hours[i][t])} h`;
      write(cells[i][t], value);
      sums[i] += value - hours[i][t];
    }
    const inWeeks = answer.breaches.filter(([, t]) => t !== null);
    for (const [i] of answer.breaches) totals[i].classList.add("breach");
    for (const [i, t, text] of inWeeks) Object.assign(cells[i][t], { title: text }).classList.add("breach");
    marked = [...answer.edits, ...inWeeks];
    sums.forEach((sum, i) => { totals[i].textContent = number(sum); });
    answer.short.forEach((short, t) => Object.assign(shorts[first + t], { textContent: Math.round(short) || "", className: "lacking" }));
    const cover = answer.change ? `${number(Math.abs(answer.change))} h ${answer.change > 0 ? "more" : "less"} uncovered` : "cover unchanged";
    status.textContent = answer.edits.length ? `${counted(answer.edits.length, "week")} edited: ${cover}. ${answer.breaches.length ? "A limit is broken." : "Every limit is kept."}` : "No edits.";
    breaches.replaceChildren(...answer.breaches.map(([i, t, text]) => message("error", `${workers[i]}${t === null ? "" : `, week ${weeks[t][0]}`}: ${text}`)));
    [undo.disabled, redo.disabled] = [!answer.undo, !answer.redo];
  }

  const change = (action, step = []) => inTurn(async () => {
    say();
    const answer = await ask("edit", { action, step, revision });
    revision = answer.revision;
    draw(answer);
  });
  const stepOf = (i, t, value) => [workers[i], t + 1, value];
  const attempt = (step) => inTurn(async () => draw(await ask("try", { step })));

  function moveTo(i, t) {
    cells[row][column].tabIndex = -1;
    [row, column] = [within(i, workers.length), within(t, weeks.length)];
    cells[row][column].tabIndex = 0;
    cells[row][column].focus();
  }

  function begin(text) {
    if (column < first) return say("warning", "This week is already worked. To correct it, change the timesheets.");
    const cell = cells[row][column];
    const typed = () => {
      clearTimeout(timer);
      timer = setTimeout(() => input && hoursOf(input.value) !== null && attempt([stepOf(row, column, hoursOf(input.value))]), 120);
    };
    input = html("input", { value: text ?? cell.textContent, "data-before": cell.textContent, input: typed, blur: () => end(true), "aria-label": `${workers[row]}, week ${weeks[column][0]}` });
    cell.replaceChildren(input);
    input.focus();
    input.setSelectionRange(text ? 99 : 0, 99);
    if (text) typed();
  }

  function end(keep) {
    if (!input) return;
    const [text, before] = [input.value, input.dataset.before];
    const value = keep && text !== before ? hoursOf(text) : null;
    input = null;
    clearTimeout(timer);
    cells[row][column].textContent = value === null ? before : number(value);
    if (value !== null) return change("edit", [stepOf(row, column, value)]);
    attempt([]);
    if (keep && text !== before) say("error", `"${text}" is not hours in a week. Write it as 37.5 or 37:30.`);
  }

  function keydown(event) {
    const [key, command] = [event.key, event.ctrlKey || event.metaKey];
    const move = key === "Enter" && input ? [event.shiftKey ? -1 : 1, 0] : key === "Tab" && input ? [0, event.shiftKey ? -1 : 1] : MOVES[key];
    if (move || (input && key === "Escape")) {
      end(key !== "Escape");
      moveTo(row + (move?.[0] ?? 0), column + (move?.[1] ?? 0));
    } else if (input) return;
    else if (command && /^[zy]$/i.test(key)) change(key.toLowerCase() === "y" || event.shiftKey ? "redo" : "undo");
    else if (key === "Enter" || key === "F2") begin();
    else if (["Delete", "Backspace"].includes(key) && column >= first) change("edit", [stepOf(row, column, hours[row][column])]);
    else if (/^[\d.,]$/.test(key) && !command) begin(key);
    else return;
    event.preventDefault();
  }

  // All of a block or none of it. A blank leaves its week as it is.
  function paste(event) {
    const lines = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t"));
    if (input && lines.flat().length === 1) return;
    event.preventDefault();
    end(false);
    moveTo(row, column);
    const block = lines.flatMap((line, down) => line.map((text, across) => [row + down, column + across, text])).filter(([, , text]) => text.trim());
    const unread = block.find(([, , text]) => hoursOf(text) === null);
    if (unread) say("error", `Nothing was pasted: "${unread[2]}" is not hours in a week.`);
    else if (block.some(([i, t]) => i >= workers.length || t >= weeks.length || t < first)) say("error", "Nothing was pasted: it would reach past the grid, or into a week that is already worked.");
    else if (block.length) change("edit", block.map(([i, t, text]) => stepOf(i, t, hoursOf(text))));
  }

  const pick = (act) => ({ target }) => {
    if (target.tagName !== "TD" || target.cellIndex < 2) return;
    end(true);
    moveTo(target.parentNode.sectionRowIndex, target.cellIndex - 2);
    act?.();
  };
  const copy = (event) => { if (!input) { event.clipboardData.setData("text/plain", cells[row][column].textContent); event.preventDefault(); } };
  const sheet = html("div", { id: "grid", class: "scroll", keydown, mousedown: pick(), dblclick: pick(() => begin()) }, html("table", { role: "grid", "aria-label": "Hours by person and week" },
    html("thead", {},
      html("tr", {}, html("th", {}, "Person, by week"), html("th", {}, "Year"), weeks.map(([week, day]) => html("th", { scope: "col" }, html("b", {}, week), html("br"), day))),
      html("tr", {}, html("th", {}, "Hours short"), html("th"), shorts)),
    html("tbody", {}, workers.map((name, i) => html("tr", {}, html("th", { scope: "row", title: name }, name, grid.counts[i] > 1 && ` × ${grid.counts[i]}`), totals[i], cells[i])))));
  // A browser sends these to the document unless a text field has the focus.
  [document.onpaste, document.oncopy] = [paste, copy].map((handle) => (event) => { if (sheet.contains(document.activeElement)) handle(event); });
  cells[row][column].tabIndex = 0;
  draw(grid);
  requestAnimationFrame(() => { sheet.scrollLeft = cells[0][Math.max(first - 2, 0)].offsetLeft - cells[0][0].offsetLeft; });
  const earlier = grid.earlier.length > 0 && !grid.undo && message("warning", `You edited ${counted(grid.earlier.length, "week")} in another plan. `,
    button("Make the same edits here", () => { earlier.remove(); change("edit", grid.earlier); }));
  return [
    html("div", { class: "row" }, html("h1", {}, "Hours"), planChoice(), undo, redo, next("Next: hand out", "hand-out")),
    hint("Move with the arrow keys, type hours, or paste a block from a spreadsheet. Delete puts back the planned hours. Grey weeks hold time off. Hours short are counted by whole weeks."),
    earlier, sheet, html("p", {}, status), breaches,
  ];
}
