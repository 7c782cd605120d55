// The panels' charts. Each function gives a chart's traces and layout.

import { DAY_MS, isoDate } from "./days.js";
import { monthText, t } from "./i18n.js";
import { asText, clockTicks, hourAxis, SERIES_COLOURS } from "./plot.js";
import { kindName } from "./sentences.js";
import { clockOf } from "./zones.js";

const [BLUE, VERMILION, GREEN, PINK, ORANGE] = SERIES_COLOURS;
// From the bottom up, so that the filled series shows only where it is not as read.
const LINES = {
  clear: { name: t("Clear sky"), line: { color: "#8a9299", width: 1, dash: "dot" } },
  satellite: { name: t("Satellite"), line: { color: ORANGE, width: 1.4 } },
  filled: { name: t("Filled"), line: { color: GREEN, width: 1.4 } },
  ground: { name: t("As read"), line: { color: BLUE, width: 1.6 } },
};
const ESTIMATED = { name: t("Estimated"), line: { color: PINK, width: 1.4 } };
const WATTS = { title: { text: "W/m²" }, rangemode: "tozero" };
const TOTALS = { title: { text: "kWh/m²" }, rangemode: "tozero", hoverformat: ".2f" };
const DATES = {
  type: "date",
  hoverformat: "%e %b %Y",
  tickformatstops: [
    { dtickrange: [null, DAY_MS - 1], value: "%H:%M<br>%e %b" },
    { dtickrange: [DAY_MS, 27 * DAY_MS], value: "%e %b" },
    { dtickrange: [27 * DAY_MS, null], value: "%b %Y" },
  ],
};
const STRIP_PX = 13;

// Plotly shows text as it is, but would move a number or a Date to the browser's zone.
const utc = clockOf("UTC");

/** The series that a record has, each with its look. Its reference may be the network estimate. */
function held(record, product) {
  const looks = product === "network" ? { ...LINES, satellite: ESTIMATED } : LINES;
  return Object.entries(looks).filter(([series]) => record.has(series));
}

function quantile(values, share) {
  const known = Float64Array.from(values.filter((value) => value !== null)).sort();
  return known[Math.floor(share * (known.length - 1))];
}

/** An interval as a shaded band. `rows` have a `start` and `end` in ms, and a `low` and `high`. */
function band(rows, clock, { name, line }) {
  const runs = [];
  for (const row of rows.filter(({ low }) => low !== null)) {
    if (runs.at(-1)?.at(-1).end !== row.start) runs.push([]);
    runs.at(-1).push(row);
  }
  const edge = (run, side) => [
    [run[0].start, run[0][side]],
    ...run.map((row) => [(row.start + row.end) / 2, row[side]]),
    [run.at(-1).end, run.at(-1)[side]],
  ];
  const outline = runs.flatMap((run) => [
    ...edge(run, "high"),
    ...edge(run, "low").reverse(),
    null,
  ]);
  return {
    x: outline.map((point) => point && clock(point[0])),
    y: outline.map((point) => point?.[1] ?? null),
    mode: "none",
    fill: "toself",
    fillcolor: `${line.color}38`,
    legendgroup: name,
    showlegend: false,
    hoverinfo: "skip",
  };
}

/** A series of the network estimate as rows, with times in ms and values times `factor`. */
function rowsOf(estimate, factor = 1) {
  const scaled = (name, at) => (estimate[name][at] === null ? null : factor * estimate[name][at]);
  return estimate.start.map((start, at) => ({
    start: 1000 * start,
    end: 1000 * estimate.end[at],
    ...Object.fromEntries(["ghi", "low", "high"].map((name) => [name, scaled(name, at)])),
  }));
}

function estimated(rows, clock, digits = 0) {
  const [ghi, low, high] = ["y", "customdata[0]", "customdata[1]"].map(
    (at) => `%{${at}:.${digits}f}`,
  );
  const line = {
    x: rows.map(({ start, end }) => clock((start + end) / 2)),
    y: rows.map((row) => row.ghi),
    customdata: rows.map((row) => [row.low, row.high]),
    hovertemplate: `${ghi} (${low}–${high})`,
    ...ESTIMATED,
    legendgroup: ESTIMATED.name,
    mode: "lines",
  };
  return [band(rows, clock, ESTIMATED), line];
}

/** A strip above the plot for each kind of fault that lasts into the time shown, and a tint below. */
function faultMarks(findings, start, end, clock) {
  const shown = findings
    .filter(({ kind }) => kind !== "reference")
    .map((one) => ({
      kind: one.kind,
      from: Math.max(1000 * one.start, start),
      to: Math.min(1000 * one.end, end),
    }))
    .filter(({ from, to }) => from < to);
  const kinds = [...new Set(shown.map(({ kind }) => kind))];
  const bottom = (kind) => STRIP_PX * kinds.indexOf(kind);
  const shapes = shown.flatMap(({ kind, from, to }) => {
    const across = {
      type: "rect",
      x0: clock(from),
      x1: clock(to),
      yref: "paper",
      line: { width: 0 },
    };
    const strip = {
      ysizemode: "pixel",
      yanchor: 1,
      y0: bottom(kind),
      y1: bottom(kind) + STRIP_PX - 1,
    };
    return [
      { ...across, ...strip, fillcolor: `${VERMILION}44` },
      { ...across, y0: 0, y1: 1, layer: "below", fillcolor: `${VERMILION}0c` },
    ];
  });
  const annotations = kinds.map((kind) => {
    const { from } = shown.find((one) => one.kind === kind);
    const xanchor = from > start + 0.8 * (end - start) ? "right" : "left";
    const place = { x: clock(from), xanchor, y: 1, yref: "paper", yanchor: "bottom" };
    const look = { showarrow: false, borderpad: 0, font: { size: 10 } };
    return { text: asText(kindName(kind)), ...place, yshift: bottom(kind) - 1, ...look };
  });
  const margin = { l: 10, r: 10, t: 8 + STRIP_PX * kinds.length, b: 10 };
  const legend = {
    orientation: "h",
    x: 0,
    y: 0,
    yref: "container",
    yanchor: "bottom",
    tracegroupgap: 0,
  };
  return { shapes, annotations, margin, legend };
}

function timeAxis(start, end, zone) {
  const title = { text: zone, font: { size: 11 }, standoff: 4 };
  const range = [start, end].map(clockOf(zone));
  return { ...DATES, title, range, hoverformat: `%e %b %Y, %H:%M ${zone}` };
}

const during = (start, end) => (row) => row.end > start && row.start < end;

/** `estimate` is null until it has come. */
export function timeline({ findings, station }, record, estimate, { first, nDays }, zone) {
  const clock = clockOf(zone);
  const start = 1000 * record.midnights[first];
  const end = start + nDays * DAY_MS;
  const cells = [];
  for (let cell = first * record.width; record.startOf(cell) < end; cell++) {
    // A null breaks the lines over days that have no row.
    if (record.startOf(cell) - record.startOf(cell - 1) > record.stepMs) cells.push(null);
    cells.push(cell);
  }
  const points = (series, chosen) => ({
    x: chosen.map((cell) =>
      cell === null ? null : clock(record.startOf(cell) + record.stepMs / 2),
    ),
    y: chosen.map((cell) => record[series][cell] ?? null),
  });
  const lines = held(record, station.product)
    .filter(([, look]) => !(estimate && look === ESTIMATED))
    .map(([series, look]) => ({
      ...points(series, cells),
      ...look,
      legendgroup: look.name,
      mode: "lines",
    }));
  const replaced = cells.filter((cell) => cell !== null).map((cell) => record.intervalOf(cell));
  const outliers = cells.filter((cell) => record.outliers.has(cell));
  const marker = {
    color: VERMILION,
    symbol: "x-thin",
    size: 5,
    line: { color: VERMILION, width: 1.2 },
  };
  const traces = [
    ...(estimate ? estimated(rowsOf(estimate).filter(during(start, end)), clock) : []),
    band(replaced, clock, LINES.filled),
    ...lines,
    {
      ...points("ground", outliers),
      name: t("Outlier"),
      mode: "markers",
      marker,
      hoverinfo: "skip",
    },
  ];
  const marks = faultMarks(findings, start, end, clock);
  const layout = { xaxis: timeAxis(start, end, zone), yaxis: WATTS, hovermode: "x unified" };
  return [traces, { ...layout, ...marks, height: 320 + marks.margin.t }];
}

export function dailyTotals({ findings, station }, record) {
  const calendar = record.calendar();
  const traces = held(record, station.product).map(([series, look]) => ({
    x: calendar.map(({ date }) => date),
    y: calendar.map(({ day }) => (day === null ? null : record.total(series, day))),
    ...look,
    mode: series === "clear" ? "lines" : calendar.length > 120 ? "markers" : "lines+markers",
    marker: { size: calendar.length > 120 ? 3 : 4 },
  }));
  const [start, end] = [1000 * record.midnights[0], 1000 * record.midnights.at(-1) + DAY_MS];
  // A day's point is drawn at the start of its date, so the marks move by as much.
  const clock = (time) => utc(time + Date.parse(record.dates[0]) - start - DAY_MS / 2);
  const marks = faultMarks(findings, start, end, clock);
  const layout = { xaxis: { ...DATES, range: [start, end].map(clock) }, yaxis: TOTALS };
  return [traces, { ...layout, ...marks, hovermode: "x unified", height: 230 + marks.margin.t }];
}

export function placeTimeline(estimate, start, nDays, zone) {
  const end = start + nDays * DAY_MS;
  const traces = estimated(rowsOf(estimate).filter(during(start, end)), clockOf(zone));
  const layout = { xaxis: timeAxis(start, end, zone), yaxis: WATTS, hovermode: "x unified" };
  return [traces, { ...layout, showlegend: false, height: 280 }];
}

export function placeTotals(estimate) {
  const rows = rowsOf(estimate, DAY_MS / 3.6e9);
  const shift = Date.parse(isoDate(rows[0].start + DAY_MS / 2)) - rows[0].start - DAY_MS / 2;
  const [interval, line] = estimated(rows, (time) => utc(time + shift), 2);
  const layout = { xaxis: DATES, yaxis: TOTALS, hovermode: "x unified", showlegend: false };
  return [
    [interval, { ...line, mode: "lines+markers", marker: { size: 4 } }],
    { ...layout, height: 220 },
  ];
}

export function heatMap(record) {
  const calendar = record.calendar();
  const x = calendar.map(({ date }) => date);
  const first = ((((1000 * record.midnights[0]) % DAY_MS) + DAY_MS) % DAY_MS) / 3.6e6;
  // Give the cells' edges, since gaps make the columns uneven.
  const edges = [...x.map(Date.parse), Date.parse(x.at(-1)) + DAY_MS].map((time) =>
    utc(time - DAY_MS / 2),
  );
  const heat = {
    type: "heatmap",
    x: edges,
    y0: first + record.step / 7200,
    dy: record.step / 3600,
    z: calendar.map(({ day }) =>
      day === null ? Array(record.width).fill(null) : record.row("ground", day),
    ),
    transpose: true,
    zmin: 0,
    zmax: quantile(record.ground, 0.999) || 1,
    colorscale: "Viridis",
    colorbar: { title: { text: "W/m²" }, thickness: 10, outlinewidth: 0 },
    hoverongaps: false,
    hovertemplate: "%{x}: %{z} W/m²<extra></extra>",
  };
  const horizon = (series) => ({
    x,
    y: calendar.map(({ day }) =>
      day === null || record[series][day] === null ? null : first + record[series][day],
    ),
    mode: "lines",
    line: { color: "#ff7f50", width: 1.5 },
    hoverinfo: "skip",
  });
  const yaxis = {
    ...clockTicks(),
    title: { text: t("Hour, UTC") },
    range: [first, first + 24],
    showgrid: false,
    zeroline: false,
  };
  const xaxis = { ...DATES, showgrid: false, range: [edges[0], edges.at(-1)] };
  return [
    [heat, horizon("sunrise"), horizon("sunset")],
    { xaxis, yaxis, showlegend: false, height: 290 },
  ];
}

export function sunPath({ azimuths, elevations, brightness }, shadows) {
  // A wrong unit would put every part of the sky off the scale.
  const usual = quantile(brightness.flat(), 0.75);
  const heat = {
    type: "heatmap",
    x: azimuths,
    y: elevations,
    z: brightness,
    zmin: 0,
    zmax: 1.25 * (usual > 0 && (usual < 0.4 || usual > 1.5) ? usual : 1),
    colorscale: "Viridis",
    colorbar: { thickness: 10, outlinewidth: 0 },
    hoverongaps: false,
    hovertemplate: `${t("Azimuth")} %{x}, ${t("Elevation")} %{y}: %{z}<extra></extra>`,
  };
  const line = { color: VERMILION, width: 2 };
  const outlines = shadows.map(([x, y]) => ({ x, y, mode: "lines", line, hoverinfo: "skip" }));
  const points = t("N NE E SE S SW W NW").split(" ");
  const tickvals = Array.from({ length: 13 }, (_, at) => 45 * at - 180);
  const ticktext = tickvals
    .map((angle) => (angle + 360) % 360)
    .map((angle) => `${points[angle / 45]}<br>${angle}°`);
  const xaxis = {
    title: { text: t("Azimuth") },
    tickvals,
    ticktext,
    tickangle: 0,
    zeroline: false,
  };
  const yaxis = { title: { text: t("Elevation") }, ticksuffix: "°", rangemode: "tozero" };
  return [[heat, ...outlines], { xaxis, yaxis, showlegend: false, height: 290 }];
}

export function scatter({ ground, satellite, valid }, product) {
  const dots = (isValid, name, marker) => ({
    x: ground.filter((_, at) => valid[at] === isValid),
    y: satellite.filter((_, at) => valid[at] === isValid),
    name,
    mode: "markers",
    marker: { size: 4, opacity: 0.55, ...marker },
  });
  const top = Math.min(quantile(ground, 1), quantile(satellite, 1));
  const equality = {
    x: [0, top],
    y: [0, top],
    showlegend: false,
    mode: "lines",
    line: { color: "#222", width: 1 },
    hoverinfo: "skip",
  };
  const traces = [
    dots(true, t("Valid"), { color: BLUE }),
    dots(false, t("Outlier"), { color: VERMILION, symbol: "x" }),
    equality,
  ];
  const axis = (name) => ({ ...WATTS, title: { text: `${name}, W/m²` } });
  const legend = { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", itemsizing: "constant" };
  return [
    traces,
    {
      xaxis: axis(t("Ground")),
      yaxis: axis(product === "network" ? t("Estimated") : t("Satellite")),
      legend,
      height: 340,
    },
  ];
}

function errors(pointsOf, xaxis) {
  const traces = [
    { ...pointsOf("mbe"), name: t("Bias"), type: "bar", marker: { color: GREEN } },
    {
      ...pointsOf("rmse"),
      name: "RMSE",
      mode: "lines+markers",
      line: { color: "#222", width: 1.4 },
    },
  ];
  return [
    traces,
    { xaxis, yaxis: { ...WATTS, hoverformat: ".1f" }, hovermode: "x unified", height: 230 },
  ];
}

export function errorsByMonth(monthly) {
  const x = monthly.map((score) => monthText(score.month));
  const pointsOf = (field) => ({ x, y: monthly.map((score) => score[field]) });
  return errors(pointsOf, { type: "category", nticks: 5 });
}

export function errorsByHour(scores, lon) {
  const hours = hourAxis(lon);
  return errors((field) => hours.points(scores, field), hours.axis);
}
