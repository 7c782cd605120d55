// The map under the stations: its view, the outlines and the optional tiles.

import { getJson, task } from "./api.js";
import { config, el } from "./dom.js";
import { t } from "./i18n.js";
import { choose, state, watch } from "./state.js";

const LAND = { fillColor: "#fbfaf7", fillOpacity: 1, color: "#9aa5ad", weight: 0.8 };
const PROVINCES = { fill: false, color: "#c9cfd3", weight: 0.6 };
const CLOSEST_FIT_ZOOM = 11;

export const map = L.map("map", {
  attributionControl: false,
  zoomControl: false,
  // The stations' canvas is drawn anew for each view, and cannot follow an animated zoom.
  zoomAnimation: false,
  zoomSnap: 0.25,
  minZoom: 0,
  maxZoom: 17,
}).setView([25, 0], 1);

L.control.zoom({ zoomInTitle: t("Zoom in"), zoomOutTitle: t("Zoom out") }).addTo(map);
L.control.scale({ imperial: false, position: "bottomleft" }).addTo(map);
// Under the tiles, which hide it where they load.
map.createPane("land").style.zIndex = 100;
new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());

let middle = 0;
let home = null;

/** The longitude on the copy of the world that has the stations, which may span the date line. */
export const nearData = (lon) => lon + 360 * Math.round((middle - lon) / 360);

/** Convert GeoJSON polygons for Leaflet, moving each to that copy of the world. */
export function toLatLngs(polygons) {
  return polygons.map((rings) => {
    const lons = rings[0].map(([lon]) => lon);
    const centre = (Math.min(...lons) + Math.max(...lons)) / 2;
    const shift = nearData(centre) - centre;
    return rings.map((ring) => ring.map(([lon, lat]) => [lat, lon + shift]));
  });
}

/** The central longitude: opposite the widest stretch that has no station. */
function middleOf(stations) {
  const lons = stations.map(({ lon }) => lon).sort((a, b) => a - b);
  const gaps = lons.map((lon, at) => (lons[at + 1] ?? lons[0] + 360) - lon);
  const widest = gaps.reduce((best, gap, at) => (gap > gaps[best] ? at : best), 0);
  return ((lons[widest] + gaps[widest] / 2 + 360) % 360) - 180;
}

function believed(stations) {
  const placed = stations.filter((station) => !station.position_issue);
  return placed.length ? placed : stations;
}

let isFitting = false;

/** Until the reader moves the map, it keeps fitting the stations as its size changes. */
function showView() {
  isFitting = true;
  if (state.view) {
    const [lat, lon, zoom] = state.view.split(",").map(Number);
    map.setView([lat, lon], zoom, { animate: false });
  } else if (home) {
    map.fitBounds(home, { padding: [30, 18], maxZoom: CLOSEST_FIT_ZOOM, animate: false });
  }
  isFitting = false;
}

function viewText() {
  const { lat, lng } = map.getCenter();
  return `${lat.toFixed(4)},${L.Util.wrapNum(lng, [-540, 540]).toFixed(4)},${map.getZoom()}`;
}

export function frame(stations) {
  if (!stations.length) return;
  home = L.latLngBounds(believed(stations).map(({ lat, lon }) => [lat, nearData(lon)]));
  if (!state.view) showView();
}

export function reveal({ lat, lon }) {
  const place = [lat, nearData(lon)];
  if (!map.getBounds().contains(place)) map.panTo(place, { animate: false });
}

const drawOutlines = task(async (signal) => {
  const { countries, provinces } = await getJson(`${config.url}/map/outlines`, signal);
  const common = { renderer: L.canvas({ pane: "land", padding: 0.25 }), interactive: false };
  L.polygon(toLatLngs(countries), { ...common, ...LAND }).addTo(map);
  L.polygon(toLatLngs(provinces), { ...common, ...PROVINCES }).addTo(map);
});

/** Call once, with all the stations. */
export function openOn(stations) {
  if (stations.length) middle = middleOf(believed(stations));
  showView();
  drawOutlines();
  let size = map.getSize();
  map.on("moveend", () => {
    const isResized = !size.equals(map.getSize());
    size = map.getSize();
    if (isFitting) return;
    if (isResized && !state.view) showView();
    else choose({ view: viewText() });
  });
  watch(["view"], () => state.view !== viewText() && showView());
}

function addButton(text, title, onclick) {
  const button = el("button", { title, "aria-label": title, onclick }, text);
  L.DomEvent.disableClickPropagation(button);
  const control = L.control({ position: "topleft" });
  control.onAdd = () => el("div", { class: "leaflet-bar" }, button);
  control.addTo(map);
}

addButton("⌂", t("Show all stations"), () => choose({ view: "" }));

if (config.tiles) {
  const tiles = L.tileLayer(config.tiles);
  const showTiles = () => (state.tiles === "on" ? tiles.addTo(map) : tiles.remove());
  watch(["tiles"], showTiles);
  showTiles();
}
