// One row a vehicle, with its day as a bar.

function drawTimeline() {
  const container = document.getElementById("timeline");
  if (!plan.routes.length) {
    container.append(element("p", { class: "quiet" }, "No vehicle is used."));
    return;
  }
  const marks = ticks(opens, closes, 6);
  const heading = element(
    "tr",
    {},
    element("th", {}, "Vehicle"),
    element("th", { class: "track" }, axis(marks)),
    ["Stops", "km", "Cost"].map((name) => element("th", { class: "number" }, name)),
  );
  const rows = plan.routes.map((route) => timelineRow(route, marks));
  container.append(element("table", {}, element("thead", {}, heading), element("tbody", {}, rows)));
}

function timelineRow(route, marks) {
  const share = (time) => (Math.min(Math.max(time, opens), closes) - opens) / (closes - opens);
  const bar = (kind, from, until, height, words) => {
    const least = kind === "visit" || kind === "late" ? 0.002 : 0;
    const width = percent(Math.max(share(until) - share(from), least));
    const box = { class: kind, x: percent(share(from)), width, y: (18 - height) / 2, height };
    const span = `${kind}, ${when(from)} to ${when(until)}`;
    const rect = element("rect", box);
    // There may be thousands of tooltips, so each is built only when it is shown.
    const explain = () => rect.append(element("title", {}, words ? words() : span));
    rect.addEventListener("pointerenter", explain, { once: true });
    return rect;
  };
  const track = element(
    "svg",
    { height: 18 },
    marks.map(({ x }) => element("line", { class: "grid", x1: x, x2: x, y1: -4, y2: 22 })),
    bar("wait", route.start, route.end, 8, () => "wait"),
    route.spans.map(([kind, from, until]) => bar(kind, from, until, kind === "travel" ? 8 : 12)),
    route.visits.map((visit, position) =>
      bar(visit.late ? "late" : "visit", visit.start, visit.end, 16, () =>
        describeVisit(route, position),
      ),
    ),
  );
  const warning = route.isLateInTraffic ? " (traffic leaves it too little time)" : "";
  return element(
    "tr",
    { ...belongsTo(route), tabindex: 0 },
    element("td", { title: route.id + warning }, element("i"), warning ? "⚠ " : "", route.id),
    element("td", { class: "track" }, track),
    [number(route.visits.length), number(route.km), number(route.cost, 2)].map((text) =>
      element("td", { class: "number" }, text),
    ),
  );
}

function filterTimeline(text) {
  const holds = (name) => name.toLowerCase().includes(text.trim().toLowerCase());
  return plan.routes.filter((route) => {
    const matches = holds(route.id) || route.visits.some((visit) => holds(nameOf(visit)));
    document.querySelector(`#timeline [data-route="${route.index}"]`).hidden = !matches;
    return matches;
  });
}
