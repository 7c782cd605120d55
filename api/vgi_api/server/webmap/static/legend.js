import { byId, config, el, fill } from "./dom.js";
import { number, signed, t } from "./i18n.js";
import { chip, swatchLabel, swatchOf, symbol } from "./scales.js";
import { hasPairs, state } from "./state.js";
import { isEmpty, period, scaleTicks } from "./surface.js";

/** Areas have no grade, so beside graded stations they show their RMSE. */
export const areaField = () => (state.colour === "grade" ? "nrmse" : state.colour);

/** The tables of networks and areas give errors in the unit that the map is coloured by. */
export const isInWatts = () => ["mbe", "rmse"].includes(state.colour);

export const errorHeadings = () =>
  isInWatts() ? [t("Bias, W/m²"), t("RMSE, W/m²")] : [t("Bias, %"), t("RMSE, %")];

export const errorFigures = ({ mbe, rmse, nmbe, nrmse }) =>
  isInWatts() ? [signed(mbe, 1), number(rmse, 1)] : [signed(nmbe, 1), number(nrmse, 1)];

export function showLegend(stations) {
  const field = state.colour;
  const { missing } = config.scales[field];
  const hasMissing = stations.some((station) => swatchOf(field, station[field]) === missing);
  const networks = [...new Set(stations.map((station) => station.network))].sort();
  const shapes = networks.map((network) => [symbol(network), network]);
  const hasDoubts = stations.some((station) => station.position_issue);
  const isFiltered = state.month || state.hour || state.sample !== "all";
  const hasOwnAreas = state.overlay && (state.layer || field !== areaField()) && hasPairs;
  const nothing = t("There is no surface here: no station has values at this time.");
  fill(
    byId("legend"),
    stations.length > 0 && [
      period && state.layer ? surfaceKey() : scaleKey(field, titleOf(field), hasMissing),
      isEmpty() && el("p", { class: "hint" }, nothing),
      !state.layer &&
        field === "grade" &&
        isFiltered &&
        el("p", { class: "hint" }, t("A grade is for the whole record.")),
      hasOwnAreas && scaleKey(areaField(), `${t("Areas")}: ${titleOf(areaField())}`, false),
      key(t("Network"), [
        ...shapes,
        ...(hasDoubts ? [[el("b", {}, "?"), t("Doubtful position")]] : []),
      ]),
    ],
  );
}

const titleOf = (field) => t(config.scales[field].title);

function surfaceKey() {
  const isGhi = state.layer === "ghi";
  const style = `background:linear-gradient(to right,${config.ramps[state.layer].join()})`;
  const ticks = scaleTicks().map((value) => el("span", {}, number(value)));
  return el(
    "p",
    {},
    el("strong", {}, isGhi ? t("Mean GHI, W/m²") : t("90 % interval, ± W/m²")),
    el("span", { class: "ramp" }, el("span", { style }), el("span", {}, ticks)),
    isGhi &&
      el("span", { class: "hint" }, t("Stations as they read; hollow if they have no value.")),
  );
}

function scaleKey(field, title, hasMissing) {
  const { classes, missing } = config.scales[field];
  const swatches = hasMissing ? [...classes, missing] : classes;
  return key(
    title,
    swatches.map((swatch) => [chip(swatch.colour), swatchLabel(swatch)]),
  );
}

function key(title, entries) {
  return el(
    "p",
    {},
    el("strong", {}, title),
    entries.map((entry) => el("span", {}, entry)),
  );
}
