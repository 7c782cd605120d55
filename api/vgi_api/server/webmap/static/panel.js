// The station panel, for the map and for `check -o` alike. `panel.py` makes what it shows.

import * as charts from "./charts.js";
import { DayTable } from "./days.js";
import { el, fill } from "./dom.js";
import { number, t } from "./i18n.js";
import { loadPlotly, plot } from "./plot.js";
import { stepper } from "./stepper.js";
import { datesOf, gradeAndFindings, heading, isOf, scoreTable, whenText } from "./summary.js";
import { zoneFor } from "./zones.js";

const WHOLE_RECORD = { month: "", hour: "", sample: "all" };

/**
 * Show the text at once, and resolve when the charts are drawn. All the options may be left out:
 * `day` and `tz` to open with, and `onChoice`, which is told when they change; `when`, which
 * selects the scores; `loadEstimate`, as from `estimateLoader`; and `links` beside the download.
 */
export async function showPanel(holder, panel, options) {
  const { when = WHOLE_RECORD, links = [], signal } = options;
  clearPanel(holder);
  const record = panel.days && new DayTable(panel.days);
  const series = record && timeline(panel, record, { ...options, width: holder.clientWidth });
  const figures = [
    ...(record ? [series, ...ofRecord(panel, record, series.jumpTo)] : []),
    ...ofPairs(panel, when),
  ];
  fill(
    holder,
    heading(panel.station),
    gradeAndFindings(panel, series?.jumpTo),
    scoreTable(panel, when),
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

/** A chart with its title. `chart()` gives its traces and layout, each time that it is drawn. */
export function figure(title, caption, chart, { onDate, isHalf, controls } = {}) {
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
    holder.removeAllListeners("plotly_click");
    if (onDate) holder.on("plotly_click", ({ points }) => onDate(String(points[0].x).slice(0, 10)));
  }
  return { element, draw };
}

function timeline(panel, record, { day, tz, width, onChoice, loadEstimate }) {
  const days = stepper(record.dates, { day: day || telling(panel), tz, width }, () => {
    onChoice?.({ day: chosen.day, tz: chosen.tz });
    if (window.Plotly) draw();
  });
  const { chosen } = days;
  let estimate = null;
  const values = { minutes: record.step / 60 };
  const caption = [
    panel.areInstants
      ? t("Instantaneous readings, drawn every {minutes} minutes.", values)
      : t("Means over {minutes} minutes.", values),
    (loadEstimate || record.has("low")) && t("Bands are 90 % intervals."),
    loadEstimate && t("The estimate leaves this station out."),
  ];
  const chart = () =>
    charts.timeline(panel, record, estimate, chosen, zoneFor(chosen.tz, panel.zone));
  const { element, draw: redraw } = figure(
    t("Irradiance over time"),
    caption.filter(Boolean).join(" "),
    chart,
    { controls: days.element },
  );
  const load = loadEstimate?.((found) => {
    estimate = found.finest;
    return redraw();
  });

  function draw() {
    // The estimate takes longer, and is added when it comes.
    load?.(1000 * record.midnights[chosen.first], chosen.nDays);
    return redraw();
  }

  function jumpTo(from) {
    days.show(from);
    element.scrollIntoView({ block: "nearest" });
  }

  return { element, draw, jumpTo };
}

function ofRecord(panel, record, onDate) {
  const { sky, shadows } = panel;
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
    figure(t("Daily totals"), totals, () => charts.dailyTotals(panel, record), { onDate }),
    record.has("ground") &&
      figure(t("Ground, by day and hour"), clock, () => charts.heatMap(record), { onDate }),
    sky && figure(t("Along the sun's path"), shade, () => charts.sunPath(sky, shadows)),
  ].filter(Boolean);
}

function ofPairs({ scatter, scores, station }, when) {
  const own = scores.filter((score) => score.sample === when.sample);
  const byMonth = own.filter((score) => score.month !== null && isOf(score, "hour", when));
  const byHour = own.filter((score) => score.hour !== null && isOf(score, "month", when));
  const drawn = { drawn: number(scatter.ground.length), n: number(scatter.n) };
  const sampled =
    scatter.n > scatter.ground.length ? t("{drawn} of the {n} pairs, at random.", drawn) : "";
  const which = when.sample === "all" ? t("All pairs") : t("Valid pairs");
  const [ofHour, ofMonth] = [{ hour: when.hour }, { month: when.month }].map(
    (part) => `${which}. ${whenText(part)}.`,
  );
  const title =
    station.product === "network"
      ? t("Network estimate against ground")
      : t("Satellite against ground");
  const half = { isHalf: true };
  return [
    scatter.n > 0 &&
      figure(title, `${whenText({})}. ${sampled}`, () => charts.scatter(scatter, station.product)),
    byMonth.length > 0 &&
      figure(t("Error by month"), ofHour, () => charts.errorsByMonth(byMonth), half),
    byHour.length > 0 &&
      figure(t("Error by hour"), ofMonth, () => charts.errorsByHour(byHour, station.lon), half),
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
