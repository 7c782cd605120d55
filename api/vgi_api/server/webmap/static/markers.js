// The stations, on one canvas: ten thousand of Leaflet's own markers would stall the page.

import { map, nearData } from "./basemap.js";
import { el } from "./dom.js";
import { number, signed, t } from "./i18n.js";
import { gradeBadge, OUTLINE, severity, shapeOf, swatchOf } from "./scales.js";
import { choose, state } from "./state.js";

// How near a station a pointer must be, in pixels.
const REACH = matchMedia("(pointer: coarse)").matches ? 20 : 11;
const SHAPE_BOX = 24;
const RING = 14;
const MOST_NAMES = 80;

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
  // Draw the worst last, so that a good station never hides a faulty one.
  marks = stations
    .toSorted((a, b) => badness(a) - badness(b))
    .map((station) => ({
      station,
      place: map.project([station.lat, nearData(station.lon)], 0),
      colour: swatchOf(state.colour, station[state.colour]).colour,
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

function summary({ name, network, grade, nmbe, nrmse, n }) {
  const errors = { bias: signed(nmbe, 1), rmse: number(nrmse, 1) };
  return el(
    "div",
    {},
    el("div", {}, gradeBadge(grade), " ", el("strong", {}, name), ` · ${network}`),
    n > 0 && t("Bias {bias} %, RMSE {rmse} %", errors),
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
    const image = sprite(mark.station.network, mark.colour, Math.round(side * devicePixelRatio));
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
  for (const { mark, x, y } of named) {
    const { station, name, position_issue } = mark.station;
    const width = context.measureText(name).width;
    const gap = 1 + (station === state.station ? RING + 2 : half);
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

function drawRing(context, { x, y }) {
  context.beginPath();
  context.arc(x * devicePixelRatio, y * devicePixelRatio, RING * devicePixelRatio, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: "#fffc", lineWidth: 2.5 * devicePixelRatio });
  context.fill();
  context.stroke();
}

const sprites = new Map();

function sprite(network, colour, pixels) {
  const key = `${pixels}${colour}${network}`;
  if (!sprites.has(key)) {
    const image = el("canvas", { width: pixels, height: pixels });
    const context = image.getContext("2d");
    const path = new Path2D(shapeOf(network));
    context.setTransform(pixels / SHAPE_BOX, 0, 0, pixels / SHAPE_BOX, pixels / 2, pixels / 2);
    Object.assign(context, { fillStyle: colour, strokeStyle: OUTLINE, lineWidth: 1.3 });
    context.fill(path);
    context.stroke(path);
    sprites.set(key, image);
  }
  return sprites.get(key);
}

/** The nearest station within reach. Repeated clicks cycle through those in one place. */
function stationAt(point) {
  const distance = ({ x, y }) => Math.hypot(x - point.x, y - point.y);
  const near = inView.filter((dot) => distance(dot) <= REACH);
  const least = Math.min(...near.map(distance));
  const pile = near.filter((dot) => distance(dot) < least + 0.5).map(({ mark }) => mark.station);
  const open = pile.findIndex(({ station }) => station === state.station);
  return pile.at(Math.max(open, 0) - 1) ?? null;
}

export function redraw() {
  if (!isDrawDue) requestAnimationFrame(draw);
  isDrawDue = true;
}

map.on("move resize viewreset", redraw);
map.on("mousemove", (event) => pointAt(stationAt(event.containerPoint)));
map.on("mouseout", () => pointAt(null));
map.on("click", (event) => {
  const station = stationAt(event.containerPoint);
  if (station) choose({ station: station.station, day: "" });
});
