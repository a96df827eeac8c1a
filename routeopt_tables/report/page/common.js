// What all parts of the page share. Users' text only ever becomes text nodes.

const plan = JSON.parse(document.getElementById("data").textContent);
const HOUR = 3600;
const DAY = 24 * HOUR;
const ALARM = "#c62828";
const PALETTE = [
  "#2a6fdb",
  "#e8710a",
  "#1a9a5b",
  "#9c4dcc",
  "#0e9aa7",
  "#d6478f",
  "#8a6d1c",
  "#4a54a8",
  "#6f9a12",
  "#a8523a",
  "#3f7f93",
  "#7d3b78",
];
const SVG_TAGS = new Set(["svg", "g", "rect", "line", "path", "text", "title"]);

plan.routes.forEach((route, index) => {
  route.index = index;
  route.colour = PALETTE[index % PALETTE.length];
});
const opens = plan.routes.reduce((time, route) => Math.min(time, route.start), Infinity);
const closes = plan.routes.reduce((time, route) => Math.max(time, route.end), opens + 60);

function element(tag, attributes = {}, ...children) {
  const node = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat()) node.append(child);
  return node;
}

// An element with these attributes selects its route on a click, and is highlighted with it.
function belongsTo(route) {
  return { "data-route": route.index, style: `--colour: ${route.colour}` };
}

function formatter(options) {
  const format = new Intl.DateTimeFormat("en-GB", { timeZone: plan.timezone, ...options });
  return (seconds) => format.format(seconds * 1000);
}
const clock = formatter({ hour: "2-digit", minute: "2-digit" });
const day = formatter({ day: "numeric", month: "short" });
const when = (time) => (day(time) === day(opens) ? clock(time) : `${day(time)} ${clock(time)}`);

const numberFormats = [0, 1, 2].map(
  (digits) =>
    new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);
const number = (value, digits = 0) => numberFormats[digits].format(value);
const percent = (share) => `${(100 * share).toFixed(3)}%`;
const largest = (values) => values.reduce((a, b) => Math.max(a, b), 0);
const nameOf = (shipment) => (shipment.name ? `${shipment.id} ${shipment.name}` : shipment.id);
const kindOf = (visit) => (visit.isPickup ? "pickup" : "delivery");

function describeVisit(route, position) {
  const visit = route.visits[position];
  const late = visit.late ? `, ${Math.ceil(visit.late / 60)} min late` : "";
  return `${nameOf(visit)}\n${kindOf(visit)} at ${when(visit.start)}${late}\n${route.id}, stop ${position + 1}`;
}

// Round local times between two instants, each with its position as a fraction, and its label.
function ticks(from, until, most) {
  const steps = [60, 300, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY];
  const least = (until - from) / most;
  const step = steps.find((candidate) => candidate >= least) ?? Math.ceil(least / DAY) * DAY;
  const found = [];
  let time = Math.ceil((from + plan.utcOffset) / step) * step - plan.utcOffset;
  for (; time <= until; time += step) {
    const label = step >= DAY || clock(time) === "00:00" ? day(time) : clock(time);
    found.push({ x: percent((time - from) / (until - from)), label });
  }
  return found;
}

function axis(marks) {
  const labels = marks.map(({ x, label }) =>
    element("text", { x, y: 12, "text-anchor": "middle" }, label),
  );
  return element("svg", { height: 16 }, labels);
}
