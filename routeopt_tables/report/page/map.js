// The map. It has no background tiles, since the page must open offline.

const CROWDED_VISITS = 800;
const CROWDED_SKIPS = 50;

function drawMap(select) {
  const visits = plan.routes.flatMap((route) => route.visits);
  const skipPoints = plan.skipped.map((skip) => skip.point).filter(Boolean);
  const pointsOf = (route) => [...route.line, ...route.visits.map((v) => v.point).filter(Boolean)];
  const served = plan.routes.flatMap(pointsOf);
  if (!served.length && !skipPoints.length) {
    document.getElementById("map-panel").hidden = true;
    document.getElementById("side").classList.add("wide");
    return { show() {}, showSkip() {} };
  }

  const isCrowded = visits.length > CROWDED_VISITS;
  const renderer = L.canvas({ tolerance: 4 });
  const map = L.map("map", { renderer, zoomSnap: 0.25, maxZoom: 19, zoomAnimation: false });
  // A skipped shipment may be on another continent, which is often why it was skipped.
  const whole = L.latLngBounds(served.length ? served : skipPoints);
  const nearby = whole.pad(0.3);
  skipPoints.filter((point) => nearby.contains(point)).forEach((point) => whole.extend(point));
  const frame = (bounds) =>
    map.fitBounds(bounds, { padding: [28, 28], maxZoom: 17, animate: false });
  frame(whole);
  map.attributionControl.setPrefix("Leaflet").addAttribution(map.getContainer().dataset.credit);
  L.control.scale({ imperial: false }).addTo(map);
  addKey(map, skipPoints.length > 0);
  map.on("click", () => select(null));

  // Leaflet would read a string as HTML.
  const tip = (layer, text) =>
    layer.bindTooltip(() => element("span", {}, text()), { sticky: true });
  const drawn = plan.routes.map((route) => {
    const own = { color: route.colour, bubblingMouseEvents: false };
    const line = tip(L.polyline(route.line, own), () => route.id);
    const dots = route.visits.flatMap((visit, position) => {
      if (!visit.point) return [];
      const dot = L.circleMarker(visit.point, { ...own, radius: isCrowded ? 2 : 4, weight: 1.5 });
      dot.setStyle({ fillColor: visit.isPickup ? "#fff" : route.colour });
      return tip(dot, () => describeVisit(route, position));
    });
    L.featureGroup([line, ...dots])
      .on("click", () => select(route))
      .addTo(map);
    return { route, line, dots };
  });

  const depots = new Map(plan.routes.flatMap((r) => r.depots).map((point) => [`${point}`, point]));
  for (const point of depots.values()) {
    const icon = L.divIcon({ className: "depot", iconSize: [12, 12] });
    tip(L.marker(point, { icon, keyboard: false }), () => "Depot").addTo(map);
  }
  const skipSize = skipPoints.length > CROWDED_SKIPS ? 3 : 6;
  const skipStyle = { radius: skipSize, weight: skipSize / 2.5, color: ALARM, fillOpacity: 0.2 };
  const skipMarkers = plan.skipped.map(
    (skip) =>
      skip.point &&
      tip(L.circleMarker(skip.point, skipStyle), () => `${nameOf(skip)}\n${skip.reason}`).addTo(
        map,
      ),
  );
  const numbers = L.layerGroup().addTo(map);

  function numberStops(route) {
    route.visits.forEach((visit, position) => {
      if (!visit.point) return;
      const icon = L.divIcon({
        className: "stop-number",
        html: `${position + 1}`,
        iconSize: [20, 20],
      });
      const marker = L.marker(visit.point, { icon, keyboard: false });
      tip(marker, () => describeVisit(route, position)).addTo(numbers);
    });
  }

  function show(chosen) {
    const usual = isCrowded ? { weight: 1, opacity: 0.45 } : { weight: 2.5, opacity: 0.8 };
    for (const { route, line, dots } of drawn) {
      const isDimmed = chosen && route !== chosen;
      const style = isDimmed ? { ...usual, opacity: usual.opacity / 5 } : usual;
      line.setStyle(route === chosen ? { weight: 4, opacity: 1 } : style);
      const opacity = isDimmed ? 0.15 : 1;
      for (const dot of dots) dot.setStyle({ opacity, fillOpacity: opacity });
    }
    if (chosen) drawn[chosen.index].line.bringToFront();
    else for (const { line } of drawn) line.bringToBack();
    numbers.clearLayers();
    if (chosen) {
      map.getContainer().style.setProperty("--colour", chosen.colour);
      numberStops(chosen);
    }
    frame(chosen && pointsOf(chosen).length ? pointsOf(chosen) : whole);
  }

  function showSkip(position) {
    map.setView(plan.skipped[position].point, map.getZoom(), { animate: false });
    skipMarkers[position].openTooltip();
    map.getContainer().scrollIntoView({ block: "nearest" });
  }

  return { show, showSkip };
}

function addKey(map, hasSkips) {
  const skips = hasSkips ? [element("b", { style: `color: ${ALARM}` }, "\u2003◯"), " skipped"] : [];
  const key = L.control({ position: "topright" });
  key.onAdd = () =>
    element("div", { class: "map-key" }, "■ depot\u2003● delivery\u2003○ pickup", skips);
  key.addTo(map);
}
