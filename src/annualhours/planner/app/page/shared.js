// This holds what every step uses. Text from files only ever becomes text nodes.
export const app = { study: null, plan: 0, state: null, folder: null, show: null };

export function html(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value || value === "" || value === 0) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export const button = (text, click, more = {}) => html("button", { type: "button", click, ...more }, text);
export const next = (text, step) => html("a", { class: "button primary", href: `#${step}` }, text);
export const hint = (text) => html("p", { class: "hint" }, text);
export const message = (level, ...parts) => html("div", { class: `message ${level}` }, ...parts);
export const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
export const withNumber = (name, worker) => (name.includes(worker) ? name : `${name} (${worker})`);
export const valueAt = (keys, place) => place.reduce((inner, key) => inner?.[key], keys);

export function table(label, headings, rows, look = "") {
  const line = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));
  return html("div", { class: `scroll ${look}`, tabindex: 0, role: "region", "aria-label": label },
    html("table", {}, headings && html("thead", {}, line("th", headings)), html("tbody", {}, rows.map((row) => line("td", row)))));
}

export function choice(id, label, options, chosen, change) {
  const select = html("select", { id, change: () => change(select.value) },
    options.map(([value, text]) => html("option", { value, selected: String(value) === String(chosen ?? "") }, text)));
  return html("label", {}, html("span", {}, label), " ", select);
}

export function say(level, ...parts) {
  document.getElementById("notice").replaceChildren(...(level ? [message(level, ...parts)] : []));
}

export const address = (name, query = {}) => `api/${name}?${new URLSearchParams({ study: app.study, plan: app.plan, ...query })}`;

export async function ask(name, body, query) {
  const request = body instanceof File ? { method: "PUT", body } : body && { method: "POST", body: JSON.stringify(body) };
  const response = await fetch(address(name, query), request).catch(() => null);
  if (!response || response.status === 403) throw new Error("The page has been closed. Start it again with annualhours open, and use the new address. All that you saved is kept.");
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), { outdated: response.status === 409 });
  return answer;
}

// One piece of work at a time, in the order asked for.
let queue = Promise.resolve();
let waiting = 0;
export const isBusy = () => waiting > 0;
export function inTurn(work) {
  document.body.dataset.busy = ++waiting > 0;
  queue = queue.then(work).catch(async (error) => {
    if (error.outdated) await app.show().catch(() => {});
    say("error", error.message);
  }).finally(() => { document.body.dataset.busy = --waiting > 0; });
  return queue;
}

export const act = (work) => inTurn(async () => { say(); await work(); await app.show(); });
export const save = (changes) => act(() => ask("keys", { changes, version: app.state.version }));

export function openStudy(study, step) {
  Object.assign(app, { study, plan: 0, week: null, cursor: null });
  sessionStorage.setItem("study", study);
  sessionStorage.removeItem("plan");
  history.pushState(null, "", `#${step}`);
}

export function planChoice() {
  const { plans } = app.state;
  return plans.length > 1 && choice("plan", "Plan", plans.map((name, n) => [n, name]), app.plan, (value) => act(() => {
    sessionStorage.setItem("plan", (app.plan = Number(value)));
  }));
}

// What stands in for a step that needs a plan.
export const noPlan = (title) => !app.state.plans.length && [
  html("h1", {}, title), html("p", {}, "There is no plan for the tables and rules as they are now."), html("p", {}, next("Go to the plan", "plan"))];
