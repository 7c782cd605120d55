// The irradiance surface, or its uncertainty, and the stations' readings on the same scale.

import { getJson, urlOf } from "./api.js";
import { map, nearData, showBordersOnTop } from "./basemap.js";
import { config, el } from "./dom.js";
import { state } from "./state.js";

// Pixels for each cell's side; the browser smooths the rest.
const DETAIL = 3;
const SHADES = 128;
// In W/m². A narrower scale would show differences far below the estimate's own error.
const LEAST_RANGE = { ghi: 30, uncertainty: 10 };
const HOLLOW = "#fff0";

map.createPane("surface").style.zIndex = 300;
const pictures = [];
let asked = null;

/** The period on show, as `surface.py` gives it; null if the layer is off or has no data. */
export let period = null;

export async function showSurface(signal) {
  const url = state.layer && urlOf("/map/surface", { step: state.step, time: state.time });
  if (url !== asked) {
    const found = url ? await getJson(url, signal) : null;
    signal.throwIfAborted();
    [period, asked] = [found, url];
  }
  for (const picture of pictures.splice(0)) picture.remove();
  for (const grid of period?.grids ?? []) pictures.push(pictureOf(grid).addTo(map));
  showBordersOnTop(period !== null);
}

export const isEmpty = () =>
  Boolean(asked) && !period?.grids.some(({ ghi }) => ghi.some((value) => value !== null));

/** The round values at the two ends of the colours, with those between. */
export function scaleTicks() {
  const [least, most] = period.ranges[state.layer];
  const range = Math.max(most - least, LEAST_RANGE[state.layer]);
  const step = [2, 5, 10, 20, 50, 100, 200, 500].find((one) => range / one <= 6) ?? 1000;
  const first = step * Math.floor(least / step);
  const length = 1 + Math.ceil((least + range - first) / step);
  return Array.from({ length }, (_, at) => first + at * step);
}

/** A function from a value to the number of its shade. */
function shading() {
  const ticks = scaleTicks();
  const [low, perWatt] = [ticks[0], (SHADES - 1) / (ticks.at(-1) - ticks[0])];
  return (value) => Math.max(0, Math.min(SHADES - 1, Math.round((value - low) * perWatt)));
}

/** The layer's shades, each as red, green, blue and alpha. */
function palette() {
  const context = el("canvas", { width: SHADES, height: 1 }).getContext("2d");
  const gradient = context.createLinearGradient(0, 0, SHADES, 0);
  config.ramps[state.layer].forEach((colour, at, { length }) => {
    gradient.addColorStop(at / (length - 1), colour);
  });
  context.fillStyle = gradient;
  context.fillRect(0, 0, SHADES, 1);
  return context.getImageData(0, 0, SHADES, 1).data;
}

export const readingOf = ({ station }) => period?.readings[station] ?? null;

/** A function that gives a station's colour while the layer is on. */
export function stationColours() {
  if (state.layer === "uncertainty") return () => "#fff";
  const [shadeOf, shades] = [shading(), palette()];
  return (station) => {
    if (readingOf(station) === null) return HOLLOW;
    const at = 4 * shadeOf(readingOf(station));
    return `rgb(${shades.slice(at, at + 3).join()})`;
  };
}

function pictureOf(grid) {
  const [west, south, east, north] = grid.bounds;
  const [width, height] = [DETAIL * grid.columns, DETAIL * grid.rows];
  const [top, bottom] = [north, south].map((lat) => map.project([lat, 0], 0).y);
  const image = new ImageData(width, height);
  const [pixels, shades] = [image.data, palette()].map(({ buffer }) => new Uint32Array(buffer));
  const [shadeOf, values] = [shading(), grid[state.layer]];
  for (let y = 0; y < height; y++) {
    // The grid's rows are even in latitude, and the map's are not.
    const { lat } = map.unproject([0, top + ((bottom - top) * (y + 0.5)) / height], 0);
    const row = ((north - lat) / (north - south)) * grid.rows - 0.5;
    for (let x = 0; x < width; x++) {
      const value = interpolated(values, grid, row, (x + 0.5) / DETAIL - 0.5);
      if (!Number.isNaN(value)) pixels[y * width + x] = shades[shadeOf(value)];
    }
  }
  const canvas = el("canvas", { width, height, class: "surface" });
  canvas.getContext("2d").putImageData(image, 0, 0);
  const shift = nearData((west + east) / 2) - (west + east) / 2;
  const bounds = L.latLngBounds([south, west + shift], [north, east + shift]);
  // Despite its name, this places any element.
  return L.svgOverlay(canvas, bounds, { pane: "surface" });
}

/** Between the four nearest cells; NaN if one of them is empty. */
function interpolated(values, { rows, columns }, row, column) {
  const within = (at, count) => Math.max(0, Math.min(at, count - 1.001));
  const [y, x] = [within(row, rows), within(column, columns)];
  const corner = Math.floor(y) * columns + Math.floor(x);
  const across = (at) => (values[at] ?? NaN) * (1 - (x % 1)) + (values[at + 1] ?? NaN) * (x % 1);
  return across(corner) * (1 - (y % 1)) + across(corner + columns) * (y % 1);
}
