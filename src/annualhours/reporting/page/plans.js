const data = JSON.parse(byId("data").textContent);
const state = { scenario: 0, option: 0, worker: 0, drawing: 0 };
const TOO_LARGE = "The study is too large for this page to hold the detail of every option. Export this one to see it.";
const unpack = (place) => inflate(data.blobs[place], !data.plain.includes(place));
const nameOf = (staff, i) => staff.worker[i] + (staff.count[i] > 1 ? ` × ${number(staff.count[i])}` : "");
const matching = (staff) => range(staff.worker.length).filter((i) => staff.worker[i].toLowerCase().includes(byId("find").value.trim().toLowerCase()));

const weekNumber = (week) => String(data.numbers[week] ?? "");
function weekName(week) {
  if (!data.start) return `week ${week}`;
  const day = new Date(Date.parse(data.start) + (week - 1) * 7 * 864e5);
  return `week ${data.numbers[week]} (${day.toLocaleDateString("en-GB", { dateStyle: "medium", timeZone: "UTC" })})`;
}

function chooseScenario(place) {
  Object.assign(state, { scenario: place, option: 0, worker: 0 });
  byId("scenario").value = place;
  const tasks = ["All tasks", ...data.scenarios[place].tasks];
  byId("task").replaceChildren(...tasks.map((task, n) => html("option", { value: n - 1 }, task)));
  return show();
}

async function show() {
  const scenario = data.scenarios[state.scenario];
  const option = scenario.options[state.option];
  const drawing = ++state.drawing;
  document.body.dataset.ready = "false";
  onPaper.clear();
  byId("title").textContent = scenario.title + (scenario.options.length > 1 ? ` · ${option.name}` : "");
  byId("answer").textContent = option ? option.answer : "There is no plan.";
  list("facts", option ? [...option.where, option.cost] : []);
  for (const name of ["options", "cover", "people"]) byId(`${name}-section`).hidden = !option;
  showFailures(scenario);
  showReplanning(scenario, option);
  showWeekdays(option?.weekdays);
  showSections("analyses", scenario.sections);
  showScenarios();
  if (option) {
    showOptions(scenario, option);
    const staff = data.staffs[scenario.staff];
    const places = [option.cover, option.load, option.hours, option.balance, staff.availability, staff.worked, scenario.proposed];
    const [cover, load, ...people] = await Promise.all(places.map((place) => (place === undefined ? null : unpack(place))));
    if (drawing !== state.drawing) return;
    showCover(scenario, cover);
    list("spare", option.spare);
    showPeople(scenario, staff, ...people);
    showLoad(staff, option, load);
  }
  document.body.dataset.ready = "true";
}

function showFailures(scenario) {
  const cause = { infeasible: "The limits cannot all be kept", "time-limit": "Time ran out" };
  byId("failures-section").hidden = !scenario.failures.length;
  byId("failures").replaceChildren(...scenario.failures.map((failure) =>
    html("p", { class: "warning" }, html("b", {}, `${cause[failure.status]} (${failure.cells})`), `\n${failure.message}`)));
  const elsewhere = data.scenarios.filter((other) => other !== scenario && other.failures.length).length;
  const alerts = [
    scenario.history?.length && "The hours already worked have broken a limit, or put one out of reach. See Replanning below.",
    scenario.thawed?.length && "Some frozen weeks could not keep their hours. See Replanning below.",
    elsewhere && `In ${elsewhere} of the other scenarios, some settings have no plan. See All scenarios below.`,
  ].filter(Boolean);
  Object.assign(byId("trouble"), { hidden: !alerts.length, textContent: alerts.join("\n") });
}

function showOptions(scenario, chosen) {
  const headings = ["Option", "Demand covered", "Short", "Worst task and week", "Planned", "Extra to option 1", "Overtime", "Above annual maximums", "Below contracts", ...(chosen.money === null ? [] : ["Cost"])];
  const row = (option) => tableRow([
    [link(option.name, () => { state.option = scenario.options.indexOf(option); show(); }), html("small", {}, option.cells)],
    option.covered, hours(option.short), `${number(100 * option.worst, 1)}% short`, hours(option.planned),
    signed(option.extra), hours(option.overtime), hours(option.beyond), hours(option.under),
    ...(option.money === null ? [] : [number(option.money)]),
  ], option === chosen);
  const shown = (options) => list("comparisons", options.map((option) => option.against).filter(Boolean));
  pagedTable("options", headings, scenario.options, row, { size: 10, around: state.option, shown });
  byId("export").textContent = chosen.export;
}

function showCover(scenario, packed) {
  if (!packed) return byId("cover").replaceChildren(html("p", { class: "warning" }, TOO_LARGE));
  const weeks = scenario.weeks - scenario.first_week + 1;
  const task = Number(byId("task").value);
  const tasks = task < 0 ? range(scenario.tasks.length) : [task];
  const [demand, short, spare, hired, supplied] = range(5).map((part) =>
    range(weeks).map((t) => sum(tasks.map((j) => packed[(part * scenario.tasks.length + j) * weeks + t]))));
  const frame = {
    x: [scenario.first_week - 0.5, scenario.weeks + 0.5], y: [Math.min(0, ...supplied), Math.max(...demand.map((value, t) => value + spare[t]), ...supplied)],
    xLabel: "Week", xName: weekNumber, yLabel: "Hours",
    key: [[COLOURS.sky, "covered"], [COLOURS.short, "short"], [COLOURS.grey, "spare"], [COLOURS.ink, "demand"], ...(hired.some(Boolean) ? [[COLOURS.orange, "hours of temporary staff"]] : []),
      ...(supplied.some(Boolean) ? [[COLOURS.purple, "supplied by extensions"]] : [])],
  };
  const steps = (values, x, y) => values.flatMap((value, t) => [-0.5, 0.5].map((side) => [x(scenario.first_week + t + side), y(value)]));
  chart("cover", frame, (x, y) => [
    ...range(weeks).map((t) => {
      const week = scenario.first_week + t;
      const bar = (from, to, fill) => svg("rect", { x: x(week - 0.42), width: x(0.84) - x(0), y: y(to), height: Math.max(y(from) - y(to), 0), fill });
      return svg("g", {}, svg("title", {}, `${weekName(week)}: demand ${hours(demand[t])}, short ${hours(short[t])}, spare ${hours(spare[t])}${hired[t] ? `, temporary staff ${hours(hired[t])}` : ""}`),
        bar(0, demand[t] - short[t], COLOURS.sky), bar(demand[t] - short[t], demand[t], COLOURS.short), bar(demand[t], demand[t] + spare[t], COLOURS.grey), bar(0, hired[t], COLOURS.orange));
    }),
    line(steps(demand, x, y), COLOURS.ink, 1.5, "demand"),
    ...(supplied.some(Boolean) ? [line(steps(supplied, x, y), COLOURS.purple, 2.5, "supplied by extensions")] : []),
  ]);
}

function showWeekdays(weekdays) {
  byId("weekdays-section").hidden = !weekdays;
  if (!weekdays) return;
  const { names, lines, hours: [demand, short, spare] } = weekdays;
  list("weekdays-lines", lines);
  const frame = {
    x: [-0.5, 6.5], y: [0, Math.max(...demand.map((value, d) => value + spare[d]))], xLabel: "Day of the week", xName: (d) => names[d], yLabel: "Hours",
    key: [[COLOURS.sky, "covered"], [COLOURS.short, "short"], [COLOURS.grey, "spare"]],
  };
  chart("weekdays", frame, (x, y) => range(7).map((d) => {
    const bar = (from, to, fill) => svg("rect", { x: x(d - 0.3), width: x(0.6) - x(0), y: y(to), height: Math.max(y(from) - y(to), 0), fill });
    return svg("g", {}, svg("title", {}, `${names[d]}: demand ${hours(demand[d])}, short ${hours(short[d])}, spare ${hours(spare[d])}`),
      bar(0, demand[d] - short[d], COLOURS.sky), bar(demand[d] - short[d], demand[d], COLOURS.short), bar(demand[d], demand[d] + spare[d], COLOURS.grey));
  }));
}

function showPeople(scenario, staff, planned, balances, availability, worked, proposed) {
  if (!planned) {
    byId("heat").replaceChildren(html("p", { class: "warning" }, TOO_LARGE));
    return byId("balance").replaceChildren();
  }
  const [weeks, past] = [scenario.weeks, scenario.first_week - 1];
  const year = (i) => [...worked.subarray(i * past, (i + 1) * past), ...planned.subarray(i * (weeks - past), (i + 1) * (weeks - past))];
  const present = (i) => range(weeks).map((t) => availability[i * weeks + t] - proposed[i * weeks + t]);
  const most = [planned, worked].reduce((top, values) => values.reduce((a, b) => Math.max(a, b), top), 1);
  const shade = (value) => `hsl(203 75% ${97 - 70 * (value / most) ** 2}%)`;
  const name = (i) => nameOf(staff, i);
  const balance = (i) => [staff.opening[i], ...balances.subarray(i * weeks, (i + 1) * weeks)];
  const row = (i) => {
    const weekly = year(i);
    const shares = present(i);
    const cells = weekly.map((value, t) => {
      const offered = proposed[i * weeks + t] > 0;
      const title = `${staff.worker[i]}, ${weekName(t + 1)}: ${number(value, 2)} h${t < past ? " worked" : ""}${shares[t] < 1 ? `, ${number(100 - 100 * shares[t])}% ${offered ? "proposed leave" : "off"}` : ""}`;
      if (!shares[t] && !value) return html("td", { class: offered ? "proposed" : "leave", title });
      const style = `background:${shade(value)};color:${value > 0.85 * most ? "#fff" : "#000"}`;
      return html("td", { class: t < past ? "past" : offered ? "partly" : null, style, title }, number(value));
    });
    const follow = link(name(i), () => { state.worker = i; show(); });
    return html("tr", { class: i === state.worker ? "chosen" : null }, html("td", {}, follow), ...cells,
      html("td", {}, number(sum(weekly))), html("td", {}, signed(balance(i)[weeks])));
  };
  const shown = (visible) => {
    if (!visible.length) return byId("balance").replaceChildren();
    const chosen = visible.includes(state.worker) ? state.worker : visible[0];
    const lines = [...visible.filter((i) => i !== chosen), chosen].map((i) => [i, balance(i)]);
    const values = lines.flatMap(([, running]) => running);
    const contract = `${name(chosen)}: contract ${hours(staff.year_min[chosen])}, maximum ${hours(staff.year_max[chosen])}`;
    const frame = { x: [0, weeks], y: [Math.min(...values, -1), Math.max(...values, 1)], xLabel: "End of week", xName: weekNumber, yLabel: "Hours ahead of contract", key: [[COLOURS.blue, contract], [COLOURS.grey, "others in the table"]] };
    chart("balance", frame, (x, y) => lines.map(([i, running]) =>
      line(running.map((value, t) => [x(t), y(value)]), i === chosen ? COLOURS.blue : COLOURS.grey, i === chosen ? 3 : 1, name(i))));
  };
  const found = matching(staff);
  const steps = [0.4, 0.6, 0.8, 1].map((share) => [shade(share * most), hours(share * most)]);
  byId("heat-key").replaceChildren(...keys([...steps, [null, "time off"], ...(proposed.some(Boolean) ? [[COLOURS.green, "proposed leave"]] : [])]), past ? "Weeks already worked are in italics. " : "", "Hours are per person.");
  pagedTable("heat", ["Worker, week", ...range(weeks).map((t) => String(data.numbers[t + 1])), "Year", "Balance"], found, row, { around: found.indexOf(state.worker), shown });
}

function showLoad(staff, option, packed) {
  list("sharing", option.sharing ?? []);
  if (!packed) return byId("load").replaceChildren();
  const people = staff.worker.length;
  const row = (i) => {
    const [, contract, overtime, full, longest] = range(5).map((column) => packed[column * people + i]);
    return tableRow([nameOf(staff, i), hours(contract), hours(overtime), contract ? `${number(100 * overtime / contract, 1)}%` : "", number(full), `${number(longest, 1)} h`]);
  };
  pagedTable("load", ["Worker", "Hours due", "Overtime", "Share of hours due", "Weeks at the maximum", "Longest week"], matching(staff), row);
}

function showReplanning(scenario, option) {
  const past = scenario.first_week - 1;
  const lines = [
    past && `Up to week ${data.numbers[past]} is history: it counts toward the annual and rolling limits, and only the weeks after it are planned.`,
    option?.moves,
    scenario.history?.length && "History has broken these limits, or put them out of reach. The plan comes as near to them as it can.",
    ...(scenario.history ?? []),
    ...(scenario.thawed ?? []),
  ].filter(Boolean);
  byId("replan-section").hidden = !lines.length;
  list("replan", lines);
  if (!option?.changes?.length) return byId("changes").replaceChildren();
  pagedTable("changes", ["Worker", "Week", "Was", "Now", "Change"], option.changes, ([worker, week, was, now]) =>
    tableRow([worker, weekName(week), `${number(was, 2)} h`, `${number(now, 2)} h`, signed(now - was)]), { size: 15 });
}

function showScenarios() {
  byId("all-section").hidden = byId("scenario-choice").hidden = data.scenarios.length < 2;
  const row = (place) => {
    const { title, options: [first], options, failures } = data.scenarios[place];
    const open = link(title, () => { chooseScenario(place); byId("plan-top").scrollIntoView(); });
    const figures = first ? [first.covered, hours(first.short), hours(first.overtime)] : ["no plan", "", ""];
    return tableRow([open, ...figures, String(options.length), failures.map((failure) => failure.cells).join("; ")], place === state.scenario);
  };
  const headings = ["Scenario, by its option 1", "Demand covered", "Short", "Overtime", "Options", "No plan for"];
  pagedTable("all", headings, range(data.scenarios.length), row, { size: 20, around: state.scenario });
}

byId("scenario").replaceChildren(...data.scenarios.map((scenario, n) => html("option", { value: n }, scenario.title)));
byId("scenario").addEventListener("change", (event) => chooseScenario(Number(event.target.value)));
byId("task").addEventListener("change", show);
byId("find").addEventListener("input", show);
chooseScenario(0);
