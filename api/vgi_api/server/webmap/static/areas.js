// The overlay of areas, and beside the map their errors by hour.

import { features, rows } from "./api.js";
import { map, toLatLngs } from "./basemap.js";
import { byId, config, el, figuresTable, fill } from "./dom.js";
import { number, t } from "./i18n.js";
import { areaField, errorFigures, errorHeadings } from "./legend.js";
import { asText, hourAxis, loadPlotly, plot, SERIES_COLOURS } from "./plot.js";
import { chip, OUTLINE, swatchOf, symbol, withoutDimShares } from "./scales.js";
import { sentence } from "./sentences.js";
import { hasPairs, state } from "./state.js";

const MARKERS = [
  "circle",
  "square",
  "diamond",
  "triangle-up",
  "x",
  "triangle-down",
  "star",
  "cross",
];
const LABEL_PX_A_LETTER = 7;

const layer = L.layerGroup().addTo(map);
const renderer = L.canvas({ padding: 0.25 });
let labels = [];
map.on("zoomend", showLabels);

/** `stations` holds every station, whichever network is chosen. */
export async function showAreas(stations, signal) {
  byId("areas").hidden = !state.overlay || !stations.length;
  if (byId("areas").hidden) return drawShapes([]);

  const isCoverage = state.overlay === "coverage";
  const network = state.network || (isCoverage ? "" : bestPaired(stations));
  const which = { group_by: isCoverage ? "network" : state.overlay, ...(network && { network }) };
  const when = { month: state.month || "null", sample: state.sample };
  const [areas, scores] = await Promise.all([
    isCoverage ? coverage(signal) : bands(which, signal),
    rows("area_errors", { ...which, ...when }, signal),
  ]);
  for (const area of areas) {
    area.hours = scores.filter((score) => score.group_id === area.id);
    const found = area.hours.find((score) => String(score.hour ?? "") === state.hour);
    area.score = withoutDimShares(found ?? {}, state.hour);
    area.colour = hasPairs
      ? swatchOf(areaField(), area.score[areaField()]).colour
      : config.covered.colour;
  }
  drawShapes(areas, isCoverage);
  showFigures(areas, isCoverage, network);

  byId("curves").hidden = !scores.length;
  if (!scores.length) return;
  await loadPlotly();
  signal.throwIfAborted();
  await drawCurves(
    areas,
    stations.filter((one) => !network || one.network === network),
  );
}

/** Areas belong to one network. If none is chosen, show the one with most to show. */
function bestPaired(stations) {
  const count = (network) =>
    stations.filter((one) => one.network === network && one.isPaired).length;
  return config.networks.toSorted((a, b) => count(b) - count(a))[0];
}

async function bands(which, signal) {
  const overall = { month: "null", hour: "null", sample: "all" };
  const found = await features("area_errors", { ...which, ...overall }, signal);
  const areas = found.map(({ geometry, properties: { group_id, group_name, n_stations } }) => {
    const name = sentence(group_name);
    const label = /^[A-Z](\.\d)?$/.test(group_id) ? group_id : name;
    return { id: group_id, name, label, nStations: n_stations, geometry };
  });
  return areas.sort((a, b) => Number(a.id) - Number(b.id) || a.id.localeCompare(b.id));
}

async function coverage(signal) {
  const found = await features("coverage", state.network ? { network: state.network } : {}, signal);
  return found
    .filter(({ properties }) => config.networks.includes(properties.network))
    .map(({ geometry, properties: { network, n_stations, share_percent } }) => {
      const names = { id: network, name: network, label: network };
      return { ...names, nStations: n_stations, share: share_percent, geometry };
    });
}

function drawShapes(areas, isCoverage) {
  layer.clearLayers();
  labels = [];
  // The widest first, so that it hides no other.
  for (const area of areas.toSorted((a, b) => b.nStations - a.nStations)) {
    if (!area.geometry) continue;
    const shape = L.polygon(toLatLngs(area.geometry.coordinates), {
      renderer,
      interactive: false,
      color: OUTLINE,
      weight: 0.7,
      fillColor: area.colour,
      fillOpacity: 0.5,
    }).addTo(layer);
    if (!isCoverage)
      labels.push({ shape, text: area.label.replace(/^(pixels of|píxeles de) /, "") });
  }
  showLabels();
}

/** Show the labels that fit within their areas at this zoom. */
function showLabels() {
  for (const { shape, text } of labels) {
    const [west, east] = [shape.getBounds().getSouthWest(), shape.getBounds().getNorthEast()];
    const size = map.project(east).subtract(map.project(west));
    shape.unbindTooltip();
    if (size.x < LABEL_PX_A_LETTER * (text.length + 1) || -size.y < 3 * LABEL_PX_A_LETTER) continue;
    const options = { permanent: true, direction: "center", className: "area-label" };
    shape.bindTooltip(el("span", {}, text), options);
  }
}

function showFigures(areas, isCoverage, network) {
  const title = isCoverage
    ? t("Within {km} km of a station", { km: number(config.radius) })
    : t("Areas of {network}", { network });
  const row = ({ id, name, label, colour, nStations, share, score }) => [
    [
      isCoverage ? symbol(id, colour) : chip(colour),
      " ",
      label,
      label !== name && el("small", {}, name),
    ],
    isCoverage ? number(share, 1) : number(nStations),
    ...(hasPairs ? errorFigures(score) : []),
  ];
  const headings = isCoverage ? [t("Network"), t("Territory, %")] : [t("Area"), t("Stations")];
  if (hasPairs) headings.push(...errorHeadings());
  const none =
    config.state.validated_at === null
      ? t("There are none until the store is validated.")
      : t("There are none: they need pairs, and all but longitude bands need Meteosat's view.");
  byId("areas-title").textContent = title;
  fill(
    byId("area-figures"),
    areas.length ? figuresTable(headings, areas.map(row)) : el("p", {}, none),
    !isCoverage &&
      !state.network &&
      config.networks.length > 1 &&
      el("p", { class: "hint" }, t("Choose a network to see its own areas.")),
  );
}

function drawCurves(areas, stations) {
  const largest = areas.toSorted((a, b) => b.nStations - a.nStations).slice(0, MARKERS.length);
  const lons = stations.map(({ lon }) => lon).sort((a, b) => a - b);
  const hours = hourAxis(lons[lons.length >> 1]);
  const traces = areas
    .filter((area) => largest.includes(area))
    .map((area, at) => ({
      ...hours.points(area.hours, state.curve),
      name: asText(area.label),
      mode: "lines+markers",
      line: { color: SERIES_COLOURS[at], width: 1.5 },
      marker: { symbol: MARKERS[at], size: 6 },
    }));
  byId("curves-note").textContent =
    areas.length > traces.length
      ? t("The {n} areas with most stations.", { n: traces.length })
      : "";
  return plot(byId("curves-chart"), traces, {
    height: 230 + 8 * traces.length,
    showlegend: true,
    xaxis: hours.axis,
    yaxis: {
      title: { text: state.curve === "mean_relative_error" ? "%" : "W/m²" },
      hoverformat: ".1f",
    },
    hovermode: "x unified",
  });
}
