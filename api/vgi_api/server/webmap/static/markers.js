// The stations, on one canvas: ten thousand of Leaflet's own markers would stall the page.

import { map, nearData } from "./basemap.js";
import { el } from "./dom.js";
import { faultsOf } from "./filters.js";
import { number, signed, t } from "./i18n.js";
import { gradeBadge, OUTLINE, severity, shapeOf, swatchOf } from "./scales.js";
import { kindName } from "./sentences.js";
import { choose, chosenPlace, state } from "./state.js";
import { period, readingOf, stationColours } from "./surface.js";

// How near a station a pointer must be, in pixels.
const REACH = matchMedia("(pointer: coarse)").matches ? 20 : 11;
const SHAPE_BOX = 24;
const RING = 14;
const MOST_NAMES = 80;
// Stations this near in pixels cannot be told apart by a click, so it offers a list of them.
const SAME_POINT = 3;
const MOST_CHOICES = 12;
const DOUBLE_CLICK_MS = 250;

const canvas = el("canvas", { class: "stations" });
const pane = map.createPane("stations");
pane.style.zIndex = 450;
pane.append(canvas);
const tooltip = L.tooltip({ direction: "top", offset: [0, -8] });

let marks = [];
let inView = [];
let pointed = null;
let isDrawDue = false;

export function showStations(stations) {
  const badness = (station) => severity(state.colour, station[state.colour]);
  const ofScale = (station) => swatchOf(state.colour, station[state.colour]).colour;
  const colourOf = period && state.layer ? stationColours() : ofScale;
  // Draw the worst last, so that a good station never hides a faulty one.
  marks = stations
    .toSorted((a, b) => badness(a) - badness(b))
    .map((station) => ({
      station,
      place: map.project([station.lat, nearData(station.lon)], 0),
      colour: colourOf(station),
    }));
  pointAt(null);
  draw();
}

/** Show one station's name on the map, or none. */
export function pointAt(station) {
  if (station === pointed) return;
  pointed = station;
  map.getContainer().classList.toggle("pointing", station !== null);
  tooltip.remove();
  if (!station) return;
  tooltip
    .setLatLng([station.lat, nearData(station.lon)])
    .setContent(summary(station))
    .addTo(map);
}

function summary(station) {
  const { name, network, grade, nmbe, nrmse, mbe, rmse, n } = station;
  const share = (text, value) => (value === null ? "" : ` (${text} %)`);
  const bias = `${signed(mbe)} W/m²${share(signed(nmbe, 1), nmbe)}`;
  const errors = { bias, rmse: `${number(rmse)} W/m²${share(number(nrmse, 1), nrmse)}` };
  const reading = readingOf(station);
  return el(
    "div",
    {},
    el("div", {}, gradeBadge(grade), " ", el("strong", {}, name), ` · ${network}`),
    el("div", {}, faultsOf(station).map(kindName).join(", ")),
    reading === null
      ? n > 0 && t("Bias {bias}, RMSE {rmse}", errors)
      : t("Read {ghi} W/m²", { ghi: number(reading) }),
  );
}

function draw() {
  isDrawDue = false;
  const size = map.getSize();
  const corner = map.containerPointToLayerPoint([0, 0]);
  const origin = corner.add(map.getPixelOrigin());
  const scale = map.getZoomScale(map.getZoom(), 0);
  inView = marks
    .map((mark) => ({
      mark,
      x: mark.place.x * scale - origin.x,
      y: mark.place.y * scale - origin.y,
    }))
    .filter(({ x, y }) => x > -REACH && y > -REACH && x < size.x + REACH && y < size.y + REACH);

  L.DomUtil.setPosition(canvas, corner);
  Object.assign(canvas, { width: size.x * devicePixelRatio, height: size.y * devicePixelRatio });
  Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
  const context = canvas.getContext("2d");
  const stamp = ({ mark, x, y }, side) => {
    const image = sprite(mark, Math.round(side * devicePixelRatio));
    const [left, top] = [x, y].map((at) => Math.round(at * devicePixelRatio - image.width / 2));
    context.drawImage(image, left, top);
  };
  // Markers shrink as more of them are in view.
  const side = Math.max(8, Math.min(22, 5 + 0.24 * Math.sqrt((size.x * size.y) / inView.length)));
  for (const dot of inView) stamp(dot, side);
  drawNames(context, side);

  const chosen = inView.find(({ mark }) => mark.station.station === state.station);
  if (chosen) {
    drawRing(context, chosen);
    stamp(chosen, SHAPE_BOX);
  }
  const place = chosenPlace();
  if (place)
    drawRing(context, map.latLngToContainerPoint([place.lat, nearData(place.lon)]), "#fff4");
}

/** Beside each station: its name, where there is room, and a mark if its position is doubtful. */
function drawNames(context, side) {
  context.save();
  context.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(context, { font: "12px system-ui, sans-serif", textBaseline: "middle" });
  Object.assign(context, {
    fillStyle: "#222",
    strokeStyle: "#fff",
    lineWidth: 3,
    lineJoin: "round",
  });
  const write = (text, x, y) => {
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  };
  const half = side / 2;
  const named = inView.length <= MOST_NAMES ? inView.toReversed() : [];
  const taken = named.map(({ x, y }) => L.bounds([x - half, y - half], [x + half, y + half]));
  const frame = L.bounds([0, 0], map.getSize());
  for (const dot of named) {
    const { mark, x, y } = dot;
    const pile = pileAt(dot);
    if (pile.at(-1) !== mark.station) continue;
    const { position_issue } = mark.station;
    const name = pile.length > 1 ? t("{n} stations", { n: pile.length }) : mark.station.name;
    const width = context.measureText(name).width;
    const gap = 1 + (pile.some((one) => one.station === state.station) ? RING + 2 : half);
    const lefts = [x + gap, ...(position_issue ? [] : [x - gap - width])];
    const box = lefts
      .map((left) => L.bounds([left, y - 7], [left + width, y + 7]))
      .find((one) => frame.contains(one) && !taken.some((other) => other.overlaps(one)));
    if (!box) continue;
    taken.push(box);
    write(name, box.min.x, y);
  }
  context.font = "bold 14px system-ui, sans-serif";
  for (const { mark, x, y } of inView) {
    if (mark.station.position_issue) write("?", x - half - 7, y);
  }
  context.restore();
}

function drawRing(context, { x, y }, fillStyle = "#fffc") {
  context.beginPath();
  context.arc(x * devicePixelRatio, y * devicePixelRatio, RING * devicePixelRatio, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle, lineWidth: 2.5 * devicePixelRatio });
  context.fill();
  context.stroke();
}

const sprites = new Map();

function sprite({ station: { network }, colour }, pixels) {
  // On the surface a station often has the colour around it, and a dark outline alone is lost.
  const hasHalo = state.layer !== "";
  const key = `${pixels}${colour}${hasHalo}${network}`;
  if (!sprites.has(key)) {
    const image = el("canvas", { width: pixels, height: pixels });
    const context = image.getContext("2d");
    const path = new Path2D(shapeOf(network));
    context.setTransform(pixels / SHAPE_BOX, 0, 0, pixels / SHAPE_BOX, pixels / 2, pixels / 2);
    Object.assign(context, { strokeStyle: "#fff", lineWidth: 4, lineJoin: "round" });
    if (hasHalo) context.stroke(path);
    Object.assign(context, { fillStyle: colour, strokeStyle: OUTLINE, lineWidth: 1.3 });
    context.fill(path);
    context.stroke(path);
    sprites.set(key, image);
  }
  return sprites.get(key);
}

const distance = (one, other) => Math.hypot(one.x - other.x, one.y - other.y);

/** The stations drawn at one point, the topmost last. */
function pileAt(point) {
  return inView.filter((dot) => distance(dot, point) <= SAME_POINT).map(({ mark }) => mark.station);
}

/** The nearest station within reach, or null; of several on one point, the topmost. */
function nearest(point) {
  const near = inView.filter((dot) => distance(dot, point) <= REACH);
  return near.reverse().sort((a, b) => distance(a, point) - distance(b, point))[0] ?? null;
}

const open = ({ station }) => choose({ station, place: "", day: "" });

/** Open the station at a point of the map, offer the several there, or open the place itself. */
function openAt(point) {
  const dot = nearest(point);
  const pile = dot ? pileAt(dot).reverse() : [];
  if (pile.length > 1) return offer(pile);
  if (dot) return open(dot.mark.station);
  const { lat, lng } = map.containerPointToLatLng(point).wrap();
  const lon = Math.max(-179.999, Math.min(lng, 179.999));
  choose({ place: `${lat.toFixed(3)},${lon.toFixed(3)}`, station: "", day: "" });
}

function offer(pile) {
  const choice = (station) => {
    const onclick = () => {
      map.closePopup();
      open(station);
    };
    return el("button", { onclick }, gradeBadge(station.grade), " ", station.name);
  };
  const rest = pile.length - MOST_CHOICES;
  const list = el(
    "div",
    { class: "choices", role: "group", "aria-label": t("Stations at this point") },
    pile.slice(0, MOST_CHOICES).map(choice),
    rest > 0 && el("p", { class: "hint" }, t("{n} more; zoom in, or search.", { n: number(rest) })),
  );
  pointAt(null);
  map.openPopup(list, [pile[0].lat, nearData(pile[0].lon)], { closeButton: false, maxHeight: 220 });
  list.firstChild.focus({ preventScroll: true });
}

export function redraw() {
  if (!isDrawDue) requestAnimationFrame(draw);
  isDrawDue = true;
}

map.on("move resize viewreset", redraw);
map.on("mousemove", (event) => pointAt(nearest(event.containerPoint)?.mark.station ?? null));
map.on("mouseout", () => pointAt(null));
// Wait for a second click, which would only zoom.
let click = null;
map.on("click", ({ containerPoint }) => {
  clearTimeout(click);
  if (nearest(containerPoint)) openAt(containerPoint);
  else click = setTimeout(() => openAt(containerPoint), DOUBLE_CLICK_MS);
});
map.on("dblclick", () => clearTimeout(click));
map.on("keydown", ({ originalEvent: event }) => {
  if (event.key === "Escape") map.closePopup();
  if (event.key !== "Enter" || event.target !== map.getContainer()) return;
  event.preventDefault();
  openAt(map.getSize().divideBy(2));
});
