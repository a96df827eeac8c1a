// Loads, costs and stops: of the whole plan, or of the chosen vehicle.

const CHART_HEIGHT = 56;

function showLoads(chosen) {
  const types = new Set(plan.routes.flatMap((route) => route.loads.map((load) => load.type)));
  const figures = chosen
    ? chosen.loads.map((load) => loadOverTime(chosen, load))
    : [...types].map(peakLoads);
  const none = element("p", { class: "quiet" }, "No load is stated.");
  document.getElementById("loads").replaceChildren(...(figures.length ? figures : [none]));
}

function figure(caption, ...charts) {
  return element("figure", {}, element("figcaption", {}, caption), charts);
}

function peakText(load) {
  const limit = load.capacity === null ? "" : ` of ${number(load.capacity)}`;
  return `peak ${number(largest(load.amounts))}${limit}`;
}

// A capacity far above every load stands for "no limit", and would flatten the chart.
function chartTop(loads) {
  const peak = largest(loads.map((load) => largest(load.amounts)));
  const capacities = loads.map((load) => load.capacity).filter((capacity) => capacity <= 10 * peak);
  return largest([1, peak, ...capacities]);
}

function peakLoads(type) {
  const carriers = plan.routes.flatMap((route) =>
    route.loads.filter((load) => load.type === type).map((load) => ({ route, load })),
  );
  const top = chartTop(carriers.map(({ load }) => load));
  const pitch = 1 / Math.max(carriers.length, 12);
  const columns = carriers.map(({ route, load }, position) => {
    const column = (kind, amount) => {
      const height = (CHART_HEIGHT * Math.min(amount, top)) / top;
      const [x, width] = [percent(position * pitch), percent(0.8 * pitch)];
      return element("rect", { class: kind, x, width, y: CHART_HEIGHT - height, height });
    };
    return element(
      "g",
      belongsTo(route),
      element("title", {}, `${route.id}: ${peakText(load)}`),
      column("room", load.capacity ?? 0),
      column("peak", largest(load.amounts)),
    );
  });
  const caption = `${type}: each vehicle's peak within its capacity, from 0 to ${number(top)}`;
  return figure(caption, element("svg", { height: CHART_HEIGHT }, columns));
}

function loadOverTime(route, load) {
  const top = chartTop([load]);
  const span = Math.max(route.end - route.start, 1);
  const changes = [...route.visits.map((visit) => visit.end), route.end];
  const steps = load.amounts.map(
    (amount, leg) => `V${1 - amount / top}H${(changes[leg] - route.start) / span}`,
  );
  const shape = { height: CHART_HEIGHT, viewBox: "0 0 1 1", preserveAspectRatio: "none" };
  const area = element(
    "svg",
    shape,
    element("path", { class: "load-line", d: `M0 1${steps.join("")}V1Z` }),
  );
  const y = CHART_HEIGHT * (1 - load.capacity / top);
  const isLimitShown = load.capacity !== null && load.capacity <= top;
  const limit = isLimitShown
    ? element("line", { class: "capacity", x2: "100%", y1: y, y2: y })
    : [];
  return figure(
    `${load.type} on board: ${peakText(load)}`,
    element("svg", { height: CHART_HEIGHT, style: `--colour: ${route.colour}` }, area, limit),
    axis(ticks(route.start, route.start + span, 8)),
  );
}

function showCosts(chosen) {
  const costs = (chosen ?? plan).costs;
  const total = costs.reduce((sum, [, cost]) => sum + cost, 0);
  const rows = costs.map(([name, cost]) =>
    element(
      "tr",
      {},
      element("td", {}, name),
      element(
        "td",
        { class: "bar" },
        element("div", { style: `width: ${percent(cost / costs[0][1])}` }),
      ),
      element("td", { class: "number" }, number(cost, 2)),
      element("td", { class: "number quiet" }, `${number((100 * cost) / total)}%`),
    ),
  );
  const table = element("table", chosen ? { style: `--colour: ${chosen.colour}` } : {}, rows);
  const none = element("p", { class: "quiet" }, "Nothing has a cost.");
  document.getElementById("costs").replaceChildren(rows.length ? table : none);
}

function showStops(chosen) {
  document.getElementById("stops-panel").hidden = !chosen;
  if (!chosen) return;
  const headings = ["Stop", "Time", "Shipment", "Kind", "Window", "Late"];
  const heading = element(
    "tr",
    {},
    headings.map((name) => element("th", {}, name)),
    chosen.loads.map((load) => element("th", { class: "number" }, `${load.type} after`)),
  );
  const rows = chosen.visits.map((visit, position) => {
    const time = `${when(visit.start)} to ${when(visit.end)}`;
    const window = visit.window ? visit.window.map(when).join(" to ") : "any time";
    return element(
      "tr",
      {},
      [position + 1, time, nameOf(visit), kindOf(visit), window].map((text) =>
        element("td", {}, text),
      ),
      element("td", { class: "is-late" }, visit.late ? `${Math.ceil(visit.late / 60)} min` : ""),
      chosen.loads.map((load) =>
        element("td", { class: "number" }, number(load.amounts[position + 1])),
      ),
    );
  });
  document.getElementById("stops").replaceChildren(element("table", {}, heading, rows));
}
