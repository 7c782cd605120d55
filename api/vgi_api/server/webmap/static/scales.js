// The colours, which are the WMS's and the GeoPackage's, and the shape of each network.

import { config, el } from "./dom.js";
import { number, t } from "./i18n.js";

export const OUTLINE = "#333";

// Marker shapes of similar area, with coordinates from -10 to 10.
const SHAPES = [
  "M-7.5 0A7.5 7.5 0 1 0 7.5 0A7.5 7.5 0 1 0-7.5 0Z",
  "M0-10L9.5 6.5H-9.5Z",
  "M-6.5-6.5H6.5V6.5H-6.5Z",
  "M0-9.5L9 0L0 9.5L-9 0Z",
  "M0 10L9.5-6.5H-9.5Z",
  "M-3-8.5H3V-3H8.5V3H3V8.5H-3V3H-8.5V-3H-3Z",
  "M0-10L3-3.9L9.7-3L4.8 1.7L6 8.3L0 5.1L-6 8.3L-4.8 1.7L-9.7-3L-3-3.9Z",
  "M-4.5-8.5L0-4L4.5-8.5L8.5-4.5L4 0L8.5 4.5L4.5 8.5L0 4L-4.5 8.5L-8.5 4.5L-4 0L-8.5-4.5Z",
  "M10 0L-6.5 9.5V-9.5Z",
  "M-10 0L6.5 9.5V-9.5Z",
  "M-9.5-4.5H9.5V4.5H-9.5Z",
  "M-4.5-9.5H4.5V9.5H-4.5Z",
];

export const shapeOf = (network) => SHAPES[config.networks.indexOf(network) % SHAPES.length];

export function symbol(network, colour = "#fff") {
  const path = el("path", { d: shapeOf(network), fill: colour, stroke: OUTLINE });
  return el("svg", { class: "symbol", viewBox: "-11 -11 22 22", "aria-hidden": "true" }, path);
}

export function swatchOf(field, value) {
  const { classes, missing } = config.scales[field];
  const holds = ({ value: own, low, high }) =>
    own ? value === own : value >= (low ?? -Infinity) && value < (high ?? Infinity);
  return (value !== null && value !== undefined && classes.find(holds)) || missing;
}

export function swatchLabel({ label, low, high }) {
  if (low === null && high === null) return t(label);
  if (low === null) return `< ${number(high)}`;
  if (high === null) return `≥ ${number(low)}`;
  return t("{low} to {high}", { low: number(low), high: number(high) });
}

export function chip(colour) {
  return el("span", { class: "chip", style: `background:${colour}` });
}

export const inkOn = (grade) => (["A", "D"].includes(grade) ? "#fff" : "#000");

export function gradeBadge(grade) {
  const swatch = swatchOf("grade", grade);
  const style = `background:${swatch.colour};color:${inkOn(grade)}`;
  const label = swatchLabel(swatch);
  const attributes = { class: "grade", style, role: "img", title: label, "aria-label": label };
  return el("span", attributes, grade?.length === 1 ? grade : "–");
}

/** Higher is worse; what is unknown is lowest. */
export function severity(field, value) {
  if (value === null || value === undefined) return -1;
  return field === "grade" ? "ABCD".indexOf(value) : Math.abs(value);
}

// Under this mean irradiance in W/m², an error of a few W/m² is hundreds of percent.
const DIM_W = 20;

export const isDim = ({ n, rmse, nrmse }) =>
  n > 0 && rmse > 0 && (nrmse === null || (100 * rmse) / nrmse < DIM_W);

/** The scores of one hour, with no percentages where the light is too dim for them. */
export function withoutDimShares(score, hour) {
  return hour && isDim(score) ? { ...score, nmbe: null, nrmse: null } : score;
}
