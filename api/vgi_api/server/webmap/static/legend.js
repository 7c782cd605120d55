import { byId, config, el, fill } from "./dom.js";
import { t } from "./i18n.js";
import { chip, swatchLabel, swatchOf, symbol } from "./scales.js";
import { hasPairs, state } from "./state.js";

/** Areas have no grade, so beside graded stations they show their RMSE. */
export const areaField = () => (state.colour === "grade" ? "nrmse" : state.colour);

export function showLegend(stations) {
  const field = state.colour;
  const { missing } = config.scales[field];
  const hasMissing = stations.some((station) => swatchOf(field, station[field]) === missing);
  const networks = [...new Set(stations.map((station) => station.network))].sort();
  const shapes = networks.map((network) => [symbol(network), network]);
  const hasDoubts = stations.some((station) => station.position_issue);
  const isFiltered = state.month || state.hour || state.sample !== "all";
  const hasOwnAreas = state.overlay && field !== areaField() && hasPairs;
  fill(
    byId("legend"),
    stations.length > 0 && [
      scaleKey(field, t(config.scales[field].title), hasMissing),
      field === "grade" &&
        isFiltered &&
        el("p", { class: "hint" }, t("A grade is for the whole record.")),
      hasOwnAreas && scaleKey(areaField(), t("Areas: RMSE, %"), false),
      key(t("Network"), [
        ...shapes,
        ...(hasDoubts ? [[el("b", {}, "?"), t("Doubtful position")]] : []),
      ]),
    ],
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
