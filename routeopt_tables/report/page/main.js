// One selection, which every part of the page follows.

let selected = null;
drawTimeline();
const routeMap = drawMap(select);

function select(route) {
  if (route === null && selected === null) return;
  selected = route === selected ? null : route;
  show();
}

function show() {
  for (const part of [routeMap.show, showLoads, showCosts, showStops]) part(selected);
  document.body.classList.toggle("has-selection", selected !== null);
  document.getElementById("clear").hidden = !selected;
  for (const label of document.querySelectorAll(".whose")) {
    label.textContent = selected ? `of ${selected.id}` : "";
  }
  for (const node of document.querySelectorAll("[data-route]")) {
    node.classList.toggle("selected", plan.routes[node.dataset.route] === selected);
  }
  document.querySelector("#timeline .selected")?.scrollIntoView({ block: "nearest" });
}

function activate(target) {
  const owner = target.closest("[data-route]");
  if (owner) select(plan.routes[owner.dataset.route]);
  else if (target.dataset.skip) routeMap.showSkip(target.dataset.skip);
  else if (target.id === "clear") select(null);
}

document.addEventListener("click", (event) => activate(event.target));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") select(null);
  if (event.key === "Enter" && event.target.dataset.route) activate(event.target);
});
document.getElementById("find").addEventListener("input", (event) => {
  const found = filterTimeline(event.target.value);
  if (found.length === 1 && found[0] !== selected) select(found[0]);
});
show();
