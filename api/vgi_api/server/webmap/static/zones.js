// Times in UTC, or by the clock of a place.

import { el } from "./dom.js";
import { t } from "./i18n.js";

const QUARTER_HOUR_MS = 900_000;
const DAY_MS = 86_400_000;
const clocks = new Map();

/** A function from a Unix time in ms to what a zone's clock shows, as "2021-09-01T14:00:00". */
export function clockOf(zone) {
  if (!clocks.has(zone)) clocks.set(zone, clockFrom(offsetsOf(zone)));
  return clocks.get(zone);
}

function clockFrom(offsetAt) {
  return (time) => {
    const midnight = time - (time % DAY_MS);
    // Asking is slow, and on all but two days a year one answer serves the whole day.
    const isSteady = offsetAt(midnight) === offsetAt(midnight + DAY_MS);
    const offset = offsetAt(isSteady ? midnight : time - (time % QUARTER_HOUR_MS));
    return new Date(time + offset).toISOString().slice(0, 19);
  };
}

function offsetsOf(zone) {
  const known = new Map();
  const format = formatIn(zone);
  return (time) => {
    // Swedish dates are written as in ISO 8601.
    if (!known.has(time))
      known.set(time, Date.parse(`${format.format(time).replace(" ", "T")}Z`) - time);
    return known.get(time);
  };
}

function formatIn(timeZone) {
  return new Intl.DateTimeFormat("sv-SE", { timeZone, dateStyle: "short", timeStyle: "medium" });
}

/** The zone's name for the choice "utc" or "local". An old browser may not know a new zone. */
export function zoneFor(choice, local) {
  try {
    return choice === "local" && formatIn(local) ? local : "UTC";
  } catch {
    return "UTC";
  }
}

export function zoneSelect(choice, onChoice) {
  const option = (value, text) => el("option", { value, selected: value === choice }, text);
  return el(
    "select",
    { "aria-label": t("Time zone"), onchange: ({ target }) => onChoice(target.value) },
    option("utc", "UTC"),
    option("local", t("Local time")),
  );
}
