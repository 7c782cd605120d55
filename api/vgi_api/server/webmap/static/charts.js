// The station panel's charts. Each function gives a chart's traces and layout.

import { DAY_MS } from "./days.js";
import { monthText, t } from "./i18n.js";
import { clockTicks, hourAxis, SERIES_COLOURS } from "./plot.js";

const [BLUE, VERMILION, GREEN] = SERIES_COLOURS;
const LINES = {
  clear: { name: t("Clear sky"), line: { color: "#8a9299", width: 1, dash: "dot" } },
  satellite: { line: { color: "#e69f00", width: 1.4 } },
  ground: { name: t("Ground"), line: { color: BLUE, width: 1.4 } },
};
const estimateName = (product) => (product === "network" ? t("Network estimate") : t("Satellite"));
const WATTS = { title: { text: "W/m²" }, rangemode: "tozero" };
const DATES = {
  type: "date",
  hoverformat: "%e %b %Y",
  tickformatstops: [
    { dtickrange: [null, DAY_MS - 1], value: "%H:%M<br>%e %b" },
    { dtickrange: [DAY_MS, 27 * DAY_MS], value: "%e %b" },
    { dtickrange: [27 * DAY_MS, null], value: "%b %Y" },
  ],
};

// Plotly shows text as it is, but would move a number or a Date to the browser's zone.
const utc = (time) => new Date(time).toISOString().slice(0, 19);
const styleOf = (series, { product }) => ({ name: estimateName(product), ...LINES[series] });
const held = (record) => Object.keys(LINES).filter((series) => record.has(series));

function quantile(values, share) {
  const known = Float64Array.from(values.filter((value) => value !== null)).sort();
  return known[Math.floor(share * (known.length - 1))];
}

export function timeline(record, firstDay, nDays) {
  const start = 1000 * record.midnights[firstDay];
  const end = start + nDays * DAY_MS;
  const cells = [];
  for (let cell = firstDay * record.width; record.startOf(cell) < end; cell++) {
    // A null breaks the lines over days that have no row.
    if (record.startOf(cell) - record.startOf(cell - 1) > record.stepMs) cells.push(null);
    cells.push(cell);
  }
  const points = (series, chosen) => ({
    x: chosen.map((cell) => (cell === null ? null : utc(record.startOf(cell) + record.stepMs / 2))),
    y: chosen.map((cell) => record[series][cell] ?? null),
  });
  const traces = held(record).map((series) => ({
    ...points(series, cells),
    ...styleOf(series, record),
    mode: "lines",
  }));
  const outliers = cells.filter((cell) => record.outliers.has(cell));
  const marker = {
    color: VERMILION,
    symbol: "x-thin",
    size: 5,
    line: { color: VERMILION, width: 1.2 },
  };
  traces.push({
    ...points("ground", outliers),
    name: t("Outlier"),
    mode: "markers",
    marker,
    hoverinfo: "skip",
  });
  const xaxis = { ...DATES, range: [start, end].map(utc), hoverformat: "%e %b %Y, %H:%M UTC" };
  return [traces, { xaxis, yaxis: WATTS, hovermode: "x unified", height: 280 }];
}

export function dailyTotals(record) {
  const calendar = record.calendar();
  const traces = held(record).map((series) => ({
    x: calendar.map(({ date }) => date),
    y: calendar.map(({ day }) => (day === null ? null : record.total(series, day))),
    ...styleOf(series, record),
    mode: series === "clear" ? "lines" : calendar.length > 120 ? "markers" : "lines+markers",
    marker: { size: calendar.length > 120 ? 3 : 4 },
  }));
  const yaxis = { title: { text: "kWh/m²" }, rangemode: "tozero", hoverformat: ".2f" };
  return [traces, { xaxis: DATES, yaxis, hovermode: "x unified", height: 220 }];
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
  const [xaxis, yaxis] = [axis(t("Ground")), axis(estimateName(product))];
  return [traces, { xaxis, yaxis, legend, height: 340 }];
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

export function errorsByMonth(scores) {
  const monthly = scores.filter((score) => score.month !== null);
  const x = monthly.map((score) => monthText(score.month));
  const pointsOf = (field) => ({ x, y: monthly.map((score) => score[field]) });
  return errors(pointsOf, { type: "category", nticks: 5 });
}

export function errorsByHour(scores, lon) {
  const hours = hourAxis(lon);
  return errors((field) => hours.points(scores, field), hours.axis);
}
