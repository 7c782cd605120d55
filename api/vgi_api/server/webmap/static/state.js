// What the reader has chosen. It lives in the URL, so that a link shows the same to anyone.

import { config } from "./dom.js";

const HOURS = Array.from({ length: 24 }, (_, hour) => String(hour));
const SORTS = ["name", "grade", "nmbe", "nrmse", "mbe", "rmse", "n"].flatMap((field) => [
  field,
  `-${field}`,
]);
export const hasPairs = config.months.length > 0;
const isGradeFirst = config.state.diagnosed_at !== null || !hasPairs;
const COLOURS = isGradeFirst ? ["grade", "nrmse", "nmbe"] : ["nrmse", "nmbe", "grade"];

// The allowed values of each key: a list with the default first, or a pattern (default "").
const CHOICES = {
  layer: ["", "ghi", "uncertainty"],
  step: ["1h", "1d", "month"],
  time: /^((19|20)\d\d-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])T([01]\d|2[0-3]):[0-5]\dZ)?$/,
  tz: ["utc", "local"],
  colour: hasPairs ? [...COLOURS, "rmse", "mbe"] : ["grade"],
  network: ["", ...config.networks],
  month: ["", ...config.months],
  hour: hasPairs ? ["", ...HOURS] : [""],
  sample: hasPairs ? ["all", "valid"] : ["all"],
  overlay: ["", "coverage", ...(hasPairs ? ["longitude", "resolution", "cell", "subcell"] : [])],
  curve: ["mbe", "rmse", "mean_relative_error"],
  tiles: config.tiles ? ["on", "off"] : ["off"],
  sort: ["", ...SORTS],
  q: /^/,
  grade: ["", "A", "B", "C", "D", "CD", "none"],
  fault: /^[a-z_]*$/,
  list: hasPairs ? ["table", "weeks"] : ["table"],
  station: /^/,
  place: /^(-?[1-8]?\d(\.\d+)?,-?(1[0-7]\d|\d?\d)(\.\d+)?)?$/,
  day: /^(\d{4}-\d\d-\d\d)?$/,
  view: /^(-?\d{1,2}(\.\d+)?,-?\d{1,3}(\.\d+)?,\d{1,2}(\.\d+)?)?$/,
  lang: ["", "en", "es"],
};

const defaultOf = (name) => CHOICES[name][0] ?? "";

export const allows = (name, value) =>
  Array.isArray(CHOICES[name]) ? CHOICES[name].includes(value) : CHOICES[name].test(value);

function fromUrl() {
  const given = new URLSearchParams(location.search);
  const chosen = (name) =>
    given.has(name) && allows(name, given.get(name)) ? given.get(name) : defaultOf(name);
  return Object.fromEntries(Object.keys(CHOICES).map((name) => [name, chosen(name)]));
}

export const state = fromUrl();

/** The place whose panel is open, as `lat` and `lon`; null if there is none. */
export function chosenPlace() {
  const [lat, lon] = state.place.split(",").map(Number);
  return state.place && !state.station ? { lat, lon } : null;
}

const watchers = [];

export function watch(names, react) {
  watchers.push({ names, react });
}

export function urlWith(changes) {
  const entries = Object.entries({ ...state, ...changes });
  const url = new URL(location.href);
  url.search = new URLSearchParams(entries.filter(([name, value]) => value !== defaultOf(name)));
  return url;
}

/** Opening or closing a panel is a step that Back undoes; other changes are not. */
export function choose(changes) {
  const isStep = ["station", "place"].some(
    (name) => name in changes && changes[name] !== state[name],
  );
  history[isStep ? "pushState" : "replaceState"](null, "", urlWith(changes));
  apply(changes);
}

function apply(changes) {
  const changed = Object.keys(changes).filter((name) => changes[name] !== state[name]);
  Object.assign(state, changes);
  for (const { names, react } of watchers) {
    if (names.some((name) => changed.includes(name))) react();
  }
}

addEventListener("popstate", () => apply(fromUrl()));
