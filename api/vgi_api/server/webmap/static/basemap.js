// The map under the stations: its view, the outlines and the optional tiles.

import { getJson, task } from "./api.js";
import { config, el } from "./dom.js";
import { t } from "./i18n.js";
import { choose, state, watch } from "./state.js";

const LAND = { fillColor: "#fbfaf7", fillOpacity: 1, color: "#9aa5ad", weight: 0.8 };
const PROVINCES = { fill: false, color: "#c9cfd3", weight: 0.6 };
const BORDERS = { fill: false, color: "#222", weight: 0.6, opacity: 0.6 };
const CLOSEST_FIT_ZOOM = 11;
// Stations in touching squares of this size are of one cluster. The first view is of the largest
// cluster, if that has at least half of the stations and this many.
const CLUSTER_DEG = 3;
const LEAST_CLUSTER = 10;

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
map.createPane("borders").style.zIndex = 350;
new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());

let middle = 0;
let home = null;
let whole = null;
const borders = L.layerGroup();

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

function mainCluster(stations) {
  const squares = new Map();
  for (const station of stations) {
    const key = [station.lat, nearData(station.lon)]
      .map((at) => Math.floor(at / CLUSTER_DEG))
      .join();
    if (!squares.has(key)) squares.set(key, []);
    squares.get(key).push(station);
  }
  let largest = [];
  for (const first of squares.keys()) {
    const reached = new Set([first]);
    for (const key of reached) {
      const [row, column] = key.split(",").map(Number);
      const around = [-1, 0, 1].flatMap((up) =>
        [-1, 0, 1].map((on) => `${row + up},${column + on}`),
      );
      for (const other of around) if (squares.has(other)) reached.add(other);
    }
    const members = [...reached].flatMap((key) => squares.get(key));
    for (const key of reached) squares.delete(key);
    if (members.length > largest.length) largest = members;
  }
  return largest.length >= Math.max(LEAST_CLUSTER, stations.length / 2) ? largest : stations;
}

const fit = (bounds) =>
  map.fitBounds(bounds, { padding: [30, 18], maxZoom: CLOSEST_FIT_ZOOM, animate: false });

let isFitting = false;

/** Until the reader moves the map, it keeps fitting the stations as its size changes. */
function showView() {
  isFitting = true;
  if (state.view) {
    const [lat, lon, zoom] = state.view.split(",").map(Number);
    map.setView([lat, lon], zoom, { animate: false });
  } else if (home) {
    fit(home);
  }
  isFitting = false;
}

function viewText() {
  const { lat, lng } = map.getCenter();
  return `${lat.toFixed(4)},${L.Util.wrapNum(lng, [-540, 540]).toFixed(4)},${map.getZoom()}`;
}

export function frame(stations) {
  if (!stations.length) return;
  const boundsOf = (some) => L.latLngBounds(some.map(({ lat, lon }) => [lat, nearData(lon)]));
  [home, whole] = [mainCluster(believed(stations)), believed(stations)].map(boundsOf);
  showWhole.hidden = home.equals(whole);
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
  const onTop = { ...common, renderer: L.canvas({ pane: "borders", padding: 0.25 }), ...BORDERS };
  borders.addLayer(L.polygon(toLatLngs(countries), onTop));
  borders.addLayer(L.polygon(toLatLngs(provinces), { ...onTop, opacity: 0.25 }));
});

/** Draw the borders again, over the surface that would hide them. */
export function showBordersOnTop(isShown) {
  if (isShown) borders.addTo(map);
  else borders.remove();
}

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
  return control.addTo(map).getContainer();
}

addButton("⌂", t("Back to the first view"), () => choose({ view: "" }));
const showWhole = addButton("⤢", t("Show all stations"), () => fit(whole));
showWhole.hidden = true;

if (config.tiles) {
  const tiles = L.tileLayer(config.tiles);
  const showTiles = () => (state.tiles === "on" ? tiles.addTo(map) : tiles.remove());
  watch(["tiles"], showTiles);
  showTiles();
}
