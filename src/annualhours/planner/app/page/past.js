// What the last changes did to the weeks gone by. It stands above every step until it is answered.
import { act, app, ask, button, hint, html, message } from "./shared.js";

const send = (name, body) => act(() => ask(name, { ...body, version: app.state.version }));

function question({ staff, worker, was, now }, others) {
  const { dated } = app.state;
  const day = html("input", { id: "from-day", type: dated ? "date" : "number", required: true });
  const submit = (event) => { event.preventDefault(); send("contract", { staff, worker, day: day.value }); };
  return [
    html("p", {}, html("b", {}, `${worker} had ${was}, and now has ${now}.`)),
    html("form", { class: "row", submit }, html("label", {}, `From which ${dated ? "day" : "week"}? `, day), html("button", {}, "From then on"),
      button("For the whole year", () => send("contract", { staff, worker, day: null }))),
    others > 0 && hint(`${others} more to come.`),
  ];
}

export function pastChanges() {
  const { lines = [], questions = [], undo } = app.state.past ?? {};
  const back = undo && button("Undo the change", () => send("past", { undo: true }), { title: "Your files stay in the folder." });
  if (!lines.length && !questions.length) return null;
  return html("div", { id: "past", role: "alert" }, message("warning", questions.length ? [question(questions[0], questions.length - 1), back] : [
    html("b", {}, "This changes the account of weeks gone by."),
    html("ul", { tabindex: 0 }, lines.map((line) => html("li", {}, line))),
    back, button("That is right", () => send("past", { undo: false }))]));
}
