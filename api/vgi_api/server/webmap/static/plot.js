// Plotly, loaded when a chart is first wanted, and the look that all charts share.

import { config, el } from "./dom.js";
import { dateText, language, t } from "./i18n.js";

// Okabe and Ito's colour-blind-safe palette.
export const SERIES_COLOURS = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#000000",
  "#777777",
];

const AXIS = { automargin: true, fixedrange: true, gridcolor: "#e8eaec", zerolinecolor: "#999" };

let loading = null;

export function loadPlotly() {
  if (window.Plotly) return Promise.resolve();
  loading ??= new Promise((resolve, reject) => {
    const onerror = () => {
      loading = null;
      reject(new Error("Plotly could not be loaded."));
    };
    const src = `${config.url}/static/plotly/plotly.min.js`;
    document.head.append(el("script", { src, onload: resolve, onerror }));
  });
  return loading;
}

/** Escape text, since Plotly reads HTML tags in its labels. */
export const asText = (text) => text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

const shortMonths = Array.from({ length: 12 }, (_, month) =>
  dateText(Date.UTC(2001, month), { month: "short" }),
);

const OPTIONS = {
  displayModeBar: false,
  locale: language,
  locales: { [language]: { dictionary: {}, format: { shortMonths } } },
};

// A chart may be drawn while it is hidden, and its column changes width when the window does not.
const sizes = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    if (!target.isConnected) sizes.unobserve(target);
    else if (contentRect.width && Math.abs(contentRect.width - target.layout?.width) > 1) {
      Plotly.relayout(target, { width: contentRect.width });
    }
  }
});

/** The axes are fixed, so that a finger on a chart scrolls the page. */
export function plot(holder, traces, { xaxis, yaxis, ...layout }) {
  const whole = {
    width: holder.clientWidth || 300,
    height: 250,
    margin: { l: 10, r: 10, t: 8, b: 10 },
    font: { family: "system-ui, sans-serif", size: 12, color: "#222" },
    separators: language === "es" ? ",." : ".,",
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
    dragmode: false,
    xaxis: { ...AXIS, ...xaxis },
    yaxis: { ...AXIS, ...yaxis },
    ...layout,
  };
  holder.style.height = `${whole.height}px`;
  sizes.observe(holder);
  return Plotly.react(holder, traces, whole, OPTIONS);
}

const twoDigits = (hour) => String(hour % 24).padStart(2, "0");

/** UTC hours in order from a longitude's local midnight, so that its daylight is unbroken. */
export function hourAxis(lon) {
  const first = (24 - Math.round(lon / 15)) % 24;
  const hours = Array.from({ length: 24 }, (_, at) => first + at);
  const labels = Object.fromEntries(hours.map((hour) => [hour, twoDigits(hour)]));
  return {
    axis: {
      title: { text: t("Hour, UTC") },
      showgrid: false,
      zeroline: false,
      dtick: 2,
      tickangle: 0,
      labelalias: labels,
    },
    points(scores, field) {
      const x = hours.filter((hour) => scores.some((score) => isAt(score, hour)));
      return { x, y: x.map((hour) => scores.find((score) => isAt(score, hour))[field]) };
    },
  };
}

const isAt = (score, hour) => score.hour === Number(twoDigits(hour));

/** Ticks every three hours, for an axis of hours since midnight UTC that may pass 24. */
export function clockTicks() {
  const tickvals = Array.from({ length: 17 }, (_, at) => 3 * at);
  return { tickvals, ticktext: tickvals.map((hour) => `${twoDigits(hour)}:00`) };
}
