// The station panel, for the map and for `check -o` alike. `panel.py` makes what it shows.

import * as charts from "./charts.js";
import { DAY_MS, DayTable, isoDate } from "./days.js";
import { el, fill } from "./dom.js";
import { number, t } from "./i18n.js";
import { loadPlotly, plot } from "./plot.js";
import { datesOf, gradeAndFindings, heading, scoreTable } from "./summary.js";

const SPANS = [1, 3, 7, 14, 31];
const NARROW_PX = 520;

/**
 * Show the text at once, and resolve when the charts are drawn.
 * `day` is the date to open on, `onDay` is told when it changes, and `links` go beside the download.
 */
export async function showPanel(holder, panel, { day, onDay, sample = "all", links = [], signal }) {
  clearPanel(holder);
  const record = panel.days && new DayTable(panel.days, panel.station.product);
  const span = holder.clientWidth < NARROW_PX ? 3 : 7;
  const series = record && timeline(record, day || telling(panel), span, onDay);
  const figures = [
    ...(record ? [series, ...ofRecord(panel, record, series.jumpTo)] : []),
    ...ofPairs(panel, sample),
  ];
  fill(
    holder,
    heading(panel.station),
    gradeAndFindings(panel, series?.jumpTo),
    scoreTable(panel),
    el(
      "div",
      { class: "charts" },
      figures.map(({ element }) => element),
    ),
    record && el("p", { class: "downloads" }, download(panel.station, record), links),
  );
  if (figures.length) await loadPlotly();
  for (const { draw } of figures) {
    // Draw one chart at a time, so that the page stays responsive.
    await new Promise((resolve) => setTimeout(resolve));
    signal?.throwIfAborted();
    await draw();
  }
}

export function clearPanel(holder) {
  for (const chart of holder.querySelectorAll(".js-plotly-plot")) Plotly.purge(chart);
  holder.replaceChildren();
}

/** The day to open on: the start of the worst fault or, with none, the latest days. */
function telling({ findings, station }) {
  const [worst] = findings.toSorted((a, b) => b.impact - a.impact);
  return worst ? datesOf(worst, station.lon)[0] : null;
}

function figure(title, caption, chart, { onDate, isHalf, controls } = {}) {
  const holder = el("div", { role: "img", "aria-label": title });
  const element = el(
    "figure",
    { class: isHalf && "half" },
    el("h3", {}, title),
    controls,
    holder,
    caption && el("figcaption", { class: "hint" }, caption),
  );
  async function draw() {
    await plot(holder, ...chart());
    if (onDate) holder.on("plotly_click", ({ points }) => onDate(String(points[0].x).slice(0, 10)));
  }
  return { element, draw };
}

function timeline(record, date, span, onDay) {
  const { dates } = record;
  const after = (from, days) => isoDate(Date.parse(from) + days * DAY_MS);
  const indexFrom = (from) => {
    const at = dates.findIndex((one) => one >= from);
    return at < 0 ? dates.length - 1 : at;
  };
  let first = indexFrom(date ?? after(dates.at(-1), 1 - span));

  const picker = el("input", {
    type: "date",
    min: dates[0],
    max: dates.at(-1),
    "aria-label": t("First day"),
  });
  // While a year is being typed, the date is out of range.
  picker.onchange = () => picker.value && picker.validity.valid && show(picker.value);
  const option = (days) =>
    el(
      "option",
      { value: days, selected: days === span },
      days === 1 ? t("1 day") : t("{n} days", { n: days }),
    );
  const spans = el(
    "select",
    { "aria-label": t("Days shown"), onchange: () => show(dates[first]) },
    SPANS.map(option),
  );
  const nDays = () => Number(spans.value);
  const button = (text, label, onclick) =>
    el("button", { "aria-label": label, title: label, onclick }, text);
  const earlier = () =>
    show(dates[Math.max(0, Math.min(first - 1, indexFrom(after(dates[first], -nDays()))))]);
  const later = () => show(after(dates[first], nDays()));
  const controls = el(
    "div",
    { class: "stepper" },
    button("‹", t("Earlier"), earlier),
    picker,
    button("›", t("Later"), later),
    spans,
  );

  const caption = t("Means over {minutes} minutes. Times are in UTC.", {
    minutes: record.step / 60,
  });
  const chart = () => charts.timeline(record, first, nDays());
  const { element, draw } = figure(t("Irradiance over time"), caption, chart, { controls });
  picker.value = dates[first];

  function show(from) {
    first = indexFrom(from);
    picker.value = dates[first];
    onDay?.(dates[first]);
    if (window.Plotly) draw();
  }

  function jumpTo(from) {
    show(from);
    element.scrollIntoView({ block: "nearest" });
  }

  return { element, draw, jumpTo };
}

function ofRecord({ sky, shadows }, record, onDate) {
  const totals = t(
    "Gaps of up to a quarter of a day's light are made up in proportion. Click a day to see it above.",
  );
  const clock = t(
    "The lines are sunrise and sunset. Light that spills past one of them means a wrong clock; a dark band, a shadow. White is missing.",
  );
  const shade = t(
    "Ground over clear sky on the brighter days, by the sun's position. A dark patch is a shadow, outlined if it was diagnosed; one bright side is a tilt or the clock.",
  );
  return [
    figure(t("Daily totals"), totals, () => charts.dailyTotals(record), { onDate }),
    record.has("ground") &&
      figure(t("Ground, by day and hour"), clock, () => charts.heatMap(record), { onDate }),
    sky && figure(t("Along the sun's path"), shade, () => charts.sunPath(sky, shadows)),
  ].filter(Boolean);
}

function ofPairs({ scatter, scores, station }, sample) {
  const own = scores.filter((score) => score.sample === sample);
  const drawn = { drawn: number(scatter.ground.length), n: number(scatter.n) };
  const sampled =
    scatter.n > scatter.ground.length && t("{drawn} of the {n} pairs, at random.", drawn);
  const which = sample === "all" ? t("All pairs") : t("Valid pairs");
  const title =
    station.product === "network"
      ? t("Network estimate against ground")
      : t("Satellite against ground");
  const half = { isHalf: true };
  return [
    scatter.n > 0 && figure(title, sampled, () => charts.scatter(scatter, station.product)),
    own.length > 0 && figure(t("Error by month"), which, () => charts.errorsByMonth(own), half),
    own.length > 0 &&
      figure(t("Error by hour"), which, () => charts.errorsByHour(own, station.lon), half),
  ].filter(Boolean);
}

function download({ station, simulated }, record) {
  const onclick = () => {
    const href = URL.createObjectURL(new Blob([record.csv(simulated)], { type: "text/csv" }));
    el("a", { href, download: `${station.replace(/[^\p{L}\p{N}.-]+/gu, "_")}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  return el("button", { onclick }, t("Download this series as CSV"));
}
