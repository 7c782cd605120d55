// Each network at a glance: its grades and its errors.

import { byId, config, el, figuresTable, fill } from "./dom.js";
import { number, t } from "./i18n.js";
import { errorFigures, errorHeadings } from "./legend.js";
import { inkOn, swatchLabel, swatchOf, symbol } from "./scales.js";
import { hasPairs } from "./state.js";

/** `scores` are the networks' rows of `area_errors`. */
export function showNetworks(stations, scores) {
  const row = (network) => {
    const members = stations.filter((station) => station.network === network);
    const own = scores.find((score) => score.network === network) ?? {};
    const errors = hasPairs ? errorFigures(own) : [];
    return (
      members.length > 0 && [
        el("span", { class: "network", title: network }, symbol(network), " ", network),
        gradeBar(members),
        ...errors,
      ]
    );
  };
  const headings = [t("Network"), t("Stations by grade")];
  if (hasPairs) headings.push(...errorHeadings());
  fill(byId("networks"), figuresTable(headings, config.networks.map(row).filter(Boolean)));
}

function gradeBar(stations) {
  const { classes, missing } = config.scales.grade;
  const counts = [...classes, missing]
    .map((swatch) => [swatch, stations.filter(({ grade }) => swatchOf("grade", grade) === swatch)])
    .filter(([, members]) => members.length);
  const label = counts.map(([swatch, { length }]) => `${number(length)} × ${swatchLabel(swatch)}`);
  const parts = counts.map(([{ colour, value }, { length }], at) => {
    const style = `flex-grow:${length};background:${colour};color:${inkOn(value)}`;
    return el("span", { style, title: label[at] }, number(length));
  });
  return el("span", { class: "bar", role: "img", "aria-label": label.join("; ") }, parts);
}
