// The list of stations, which is also the keyboard's way to them.

import { byId, el, fill } from "./dom.js";
import { faultsOf } from "./filters.js";
import { language, number, signed, t } from "./i18n.js";
import { isInWatts } from "./legend.js";
import { pointAt } from "./markers.js";
import { gradeBadge, severity, swatchOf, symbol } from "./scales.js";
import { kindName, sentence } from "./sentences.js";
import { choose, hasPairs, state, urlWith } from "./state.js";

const PAGE = 100;
const COLUMNS = [
  { field: "name", title: t("Station"), cell: (station) => link(station) },
  { field: "grade", title: t("Grade"), cell: ({ grade }) => gradeBadge(grade) },
  { field: "nmbe", title: t("Bias, %"), cell: ({ nmbe }) => signed(nmbe, 1) },
  { field: "nrmse", title: t("RMSE, %"), cell: ({ nrmse }) => number(nrmse, 1) },
  { field: "mbe", title: t("Bias, W/m²"), cell: ({ mbe }) => signed(mbe) },
  { field: "rmse", title: t("RMSE, W/m²"), cell: ({ rmse }) => number(rmse) },
  { field: "n", title: t("Pairs"), cell: ({ n }) => number(n || null) },
].slice(0, hasPairs ? undefined : 2);

const byName = new Intl.Collator(language, { numeric: true }).compare;

/** By default, sort the worst first, by the score that the map shows. */
function order() {
  const sort = state.sort || `-${state.colour}`;
  return { field: sort.replace("-", ""), isDescending: sort.startsWith("-") };
}

function sorted(stations) {
  const { field, isDescending } = order();
  const sign = isDescending ? -1 : 1;
  if (field === "name") return stations.toSorted((a, b) => sign * byName(a.name, b.name));
  const isKnown = (station) => severity(field, station[field]) >= 0;
  const value = (station) => (field === "grade" ? severity(field, station.grade) : station[field]);
  const known = stations.filter(isKnown);
  known.sort((a, b) => sign * (value(a) - value(b) || a.nrmse - b.nrmse));
  return known.concat(stations.filter((station) => !isKnown(station)));
}

export function showTable(stations) {
  const ordered = sorted(stations);
  const body = el("tbody");
  const more = el(
    "button",
    { onclick: () => addPage().querySelector("a").focus() },
    t("Show more"),
  );

  function addPage() {
    const added = ordered.slice(body.rows.length, body.rows.length + PAGE).map(row);
    body.append(...added);
    more.hidden = body.rows.length === ordered.length;
    return added[0];
  }

  addPage();
  const focused = document.activeElement.id;
  const table = el(
    "table",
    { class: `figures ${isInWatts() ? "watts" : "percent"}` },
    el("thead", {}, el("tr", {}, COLUMNS.map(heading))),
    body,
  );
  const none = el("p", {}, t("No station matches. Clear the search and the filters."));
  fill(byId("table"), ordered.length ? [table, more] : none);
  byId("count").textContent = number(ordered.length);
  byId(focused)?.focus();
}

function heading({ field, title }) {
  const { field: current, isDescending } = order();
  const isCurrent = field === current;
  const next = (isCurrent ? !isDescending : field !== "name") ? `-${field}` : field;
  const button = el(
    "button",
    { id: `sort-${field}`, onclick: () => choose({ sort: next }) },
    title,
  );
  const direction = isDescending ? "descending" : "ascending";
  return el("th", { scope: "col", "aria-sort": isCurrent && direction }, button);
}

function row(station) {
  const [name, ...figures] = COLUMNS.map((column) => column.cell(station));
  const faults = faultsOf(station).map(kindName).join(", ") || null;
  const point = () => pointAt(station);
  const leave = () => pointAt(null);
  return el(
    "tr",
    { onmouseenter: point, onfocusin: point, onmouseleave: leave, onfocusout: leave },
    el("th", { scope: "row" }, name, faults && el("small", { class: "faults" }, faults)),
    figures.map((figure) => el("td", {}, figure)),
  );
}

export function link(station) {
  const changes = { station: station.station, place: "", day: "" };
  const onclick = (event) => {
    // A modifier key opens a new tab, so bring the link up to date with the current state.
    event.currentTarget.href = urlWith(changes);
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    choose(changes);
  };
  const { colour } = swatchOf(state.colour, station[state.colour]);
  return el(
    "a",
    { href: urlWith(changes), title: station.station, "data-station": station.station, onclick },
    symbol(station.network, colour),
    el("span", {}, station.name),
  );
}

export function showDoubtful(stations) {
  const doubtful = stations.filter((station) => station.position_issue);
  const holder = byId("doubtful");
  const item = (station) => el("li", {}, link(station), sentence(station.position_issue));
  holder.hidden = !doubtful.length;
  holder.querySelector("summary").textContent = t("Doubtful positions: {n}", {
    n: number(doubtful.length),
  });
  fill(holder.querySelector("ul"), doubtful.map(item));
}
