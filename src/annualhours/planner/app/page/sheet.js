// Cells of hours that are edited as in a spreadsheet. What an edit means is for the caller.
import { html, say } from "./shared.js";

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-10, 0], PageDown: [10, 0], Home: [0, -1e3], End: [0, 1e3] };
export const number = (value) => String(Math.round(value * 100) / 100);
const within = (value, length) => Math.min(Math.max(value, 0), length - 1);

// As 37.5, 37,5 or 37:30. Null for anything else.
function hoursOf(text, most) {
  const [clock, plain] = [/^(\d+)[:h]([0-5]\d)(:00)?$/.exec(text.trim()), /^(\d+([.,]\d*)?|[.,]\d+)$/.test(text.trim())];
  const hours = clock ? Number(clock[1]) + clock[2] / 60 : plain ? Number(text.replace(",", ".")) : null;
  return hours > most ? null : hours;
}

// `cells` are by row and column, and those before `first` are past. `edit` and `attempt` get lists of [row, column, hours].
export function editable(cells, { first, start, most, span, label, planned, edit, attempt, history, shortcuts, moved }) {
  let [[row, column], input, timer] = [start, null, null];
  const read = (text) => hoursOf(text, most);

  function moveTo(i, t) {
    cells[row][column].tabIndex = -1;
    [row, column] = [within(i, cells.length), within(t, cells[0].length)];
    cells[row][column].tabIndex = 0;
    cells[row][column].focus();
    moved(row, column);
  }

  function begin(text) {
    if (column < first) return say("warning", "This week is already worked. To correct it, change the timesheets.");
    const cell = cells[row][column];
    const typed = () => {
      clearTimeout(timer);
      timer = setTimeout(() => input && read(input.value) !== null && attempt([[row, column, read(input.value)]]), 120);
    };
    input = html("input", { value: text ?? cell.textContent, "data-before": cell.textContent, input: typed, blur: () => end(true), "aria-label": label(row, column) });
    cell.replaceChildren(input);
    input.focus();
    input.setSelectionRange(text ? 99 : 0, 99);
    if (text) typed();
  }

  function end(keep) {
    if (!input) return;
    const [text, before] = [input.value, input.dataset.before];
    const value = keep && text !== before ? read(text) : null;
    input = null;
    clearTimeout(timer);
    cells[row][column].textContent = value === null ? before : number(value);
    if (value !== null) return edit([[row, column, value]]);
    attempt([]);
    if (keep && text !== before) say("error", `"${text}" is not hours ${span}. Write it as 7.5 or 7:30.`);
  }

  function keydown(event) {
    const [key, command] = [event.key, event.ctrlKey || event.metaKey];
    const move = key === "Enter" && input ? [event.shiftKey ? -1 : 1, 0] : key === "Tab" && input ? [0, event.shiftKey ? -1 : 1] : MOVES[key];
    if (move || (input && key === "Escape")) {
      end(key !== "Escape");
      moveTo(row + (move?.[0] ?? 0), column + (move?.[1] ?? 0));
    } else if (input) return;
    else if (command && /^[zy]$/i.test(key)) history(key.toLowerCase() === "y" || event.shiftKey ? "redo" : "undo");
    else if (key === "Enter" || key === "F2") begin();
    else if (["Delete", "Backspace"].includes(key) && column >= first) edit([[row, column, planned(row, column)]]);
    else if (/^[\d.,]$/.test(key) && !command) begin(key);
    else if (!command && Object.hasOwn(shortcuts, key.toLowerCase())) shortcuts[key.toLowerCase()]();
    else return;
    event.preventDefault();
  }

  // All of a block or none of it. A blank leaves its cell as it is.
  function paste(event) {
    const lines = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t"));
    if (input && lines.flat().length === 1) return;
    event.preventDefault();
    end(false);
    moveTo(row, column);
    const block = lines.flatMap((line, down) => line.map((text, across) => [row + down, column + across, text])).filter(([, , text]) => text.trim());
    const unread = block.find(([, , text]) => read(text) === null);
    if (unread) say("error", `Nothing was pasted: "${unread[2]}" is not hours ${span}.`);
    else if (block.some(([i, t]) => i >= cells.length || t >= cells[0].length || t < first)) say("error", "Nothing was pasted: it would reach past the grid, or into a week that is already worked.");
    else if (block.length) edit(block.map(([i, t, text]) => [i, t, read(text)]));
  }

  const pick = (then) => ({ target }) => {
    if (target.tagName !== "TD" || target.cellIndex < 2 || target.closest("tfoot")) return;
    end(true);
    moveTo(target.parentNode.sectionRowIndex, target.cellIndex - 2);
    then?.();
  };
  const copy = (event) => { if (!input) { event.clipboardData.setData("text/plain", cells[row][column].textContent); event.preventDefault(); } };
  const frame = html("div", { id: "grid", class: "scroll", keydown, mousedown: pick(), dblclick: pick(() => begin()) });
  // A browser sends these to the document unless a text field has the focus.
  [document.onpaste, document.oncopy] = [paste, copy].map((handle) => (event) => { if (frame.contains(document.activeElement)) handle(event); });
  cells[row][column].tabIndex = 0;
  return { frame, focus: () => moveTo(row, column), write: (cell, value) => { if (!cell.contains(input)) cell.textContent = number(value); } };
}
