// The picture of stations by weeks: each one's ratio to its reference, with neighbours together.

import { getJson, urlOf } from "./api.js";
import { isoDate } from "./days.js";
import { byId, config, el, fill } from "./dom.js";
import { dateText, number, t } from "./i18n.js";
import { pointAt } from "./markers.js";
import { asText, loadPlotly, plot } from "./plot.js";
import { choose, state } from "./state.js";

// A ratio this far from 1, or further, has the strongest colour.
const FULL_COLOUR = 0.3;
const ROW_PX = 15;
const TALLEST_PX = 600;
const NAME_LETTERS = 18;
const WEEK_S = 604_800;

let table = null;

/** `stations` are those that pass the filters. */
export async function showWeeks(stations, signal) {
  const isShown = state.list === "weeks";
  byId("weeks").hidden = !isShown;
  byId("table").hidden = isShown;
  for (const button of document.querySelectorAll("[data-list]")) {
    button.ariaPressed = String(button.dataset.list === state.list);
  }
  if (!isShown) return;
  [table] = await Promise.all([table ?? getJson(urlOf("/map/weeks", {}), signal), loadPlotly()]);
  signal.throwIfAborted();

  const byName = new Map(stations.map((one) => [one.station, one]));
  const rows = table.stations
    .map((name, at) => ({ station: byName.get(name), ratios: table.ratios[at] }))
    .filter(({ station, ratios }) => station && ratios.some((ratio) => ratio !== null));
  const holder = byId("weeks-chart");
  holder.hidden = !rows.length;
  fill(
    byId("weeks-note"),
    rows.length ? explanation() : t("None of these stations has enough pairs in any week."),
  );
  if (!rows.length) return;
  await plot(holder, ...chart(rows));
  const stationOf = ({ points }) => rows[points[0].y].station;
  holder.removeAllListeners();
  holder.on("plotly_hover", (event) => pointAt(stationOf(event)));
  holder.on("plotly_unhover", () => pointAt(null));
  holder.on("plotly_click", (event) => {
    const day = isoDate(1000 * withGaps(table.weeks)[event.points[0].x].monday);
    choose({ station: stationOf(event).station, place: "", day });
  });
}

function explanation() {
  return [
    config.references.includes("network")
      ? t("Each station's weekly total over the network's estimate without it.")
      : t("Each station's weekly total over the satellite's."),
    " ",
    t(
      "Neighbours lie side by side, roughly from north to south. A stripe is one station's fault; a block is a regional event or the reference's error. Grey has no pairs.",
    ),
    el("br"),
    t("Click a week to open that station."),
  ];
}

/** The columns, with one empty one for each run of missing weeks. */
function withGaps(weeks) {
  return weeks.flatMap((monday, at) => [
    { monday, at },
    ...(weeks[at + 1] > monday + WEEK_S ? [{ monday: monday + WEEK_S, at: -1 }] : []),
  ]);
}

function chart(rows) {
  const columns = withGaps(table.weeks);
  const dates = columns.map(({ monday }) => dateText(1000 * monday));
  const ramp = config.scales.nmbe.classes.map(({ colour }) => colour).reverse();
  const names = rows.map(({ station }) => station.name);
  const heat = {
    type: "heatmap",
    z: rows.map(({ ratios }) => columns.map(({ at }) => ratios[at] ?? null)),
    text: names.map(asText).map((name) => dates.map((date) => `${name}<br>${date}`)),
    zmin: 1 - FULL_COLOUR,
    zmax: 1 + FULL_COLOUR,
    colorscale: ramp.map((colour, at) => [at / (ramp.length - 1), colour]),
    colorbar: {
      orientation: "h",
      thickness: 10,
      outlinewidth: 0,
      ypad: 10,
      y: 1,
      yanchor: "bottom",
    },
    hoverongaps: false,
    hovertemplate: "%{text}: %{z:.2f}<extra></extra>",
  };
  const areNamed = rows.length * ROW_PX <= TALLEST_PX;
  const short = (name) => (name.length > NAME_LETTERS ? `${name.slice(0, NAME_LETTERS)}…` : name);
  const latitude = ({ station }) => `${number(station.lat, 1)}°, ${number(station.lon, 1)}°`;
  const labels = areNamed ? names.map(short).map(asText) : rows.map(latitude);
  const plain = { showgrid: false, zeroline: false, tickfont: { size: 11 } };
  const layout = {
    height: 120 + Math.min(rows.length * ROW_PX, TALLEST_PX),
    margin: { l: 10, r: 10, t: 52, b: 10 },
    plot_bgcolor: "#c4c9cc",
    xaxis: { ...plain, ...ticks(dates, 4) },
    yaxis: { ...plain, ...ticks(labels, areNamed ? rows.length : 16), autorange: "reversed" },
  };
  return [[heat], layout];
}

function ticks(labels, most) {
  const every = Math.ceil(labels.length / most);
  const tickvals = [...labels.keys()].filter((at) => at % every === 0);
  return { tickvals, ticktext: tickvals.map((at) => labels[at]) };
}
