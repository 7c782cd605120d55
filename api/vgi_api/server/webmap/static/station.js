// Opening and closing the station panel beside the map.

import { getJson, urlOf } from "./api.js";
import { map, reveal } from "./basemap.js";
import { byId, config, el, fill, notice } from "./dom.js";
import { t } from "./i18n.js";
import { clearPanel, showPanel } from "./panel.js";
import { loadPlotly } from "./plot.js";
import { choose, state } from "./state.js";

const TITLE = document.title;
const holder = byId("panel");
let shown = null;
let overviewScroll = 0;

export async function showStation(stations, signal) {
  const previous = shown;
  const station = stations.find((one) => one.station === state.station);
  if (!previous) overviewScroll = byId("side").scrollTop;
  shown = state.station
    ? { id: state.station, panel: previous?.id === state.station && previous.panel }
    : null;
  byId("station").hidden = !shown;
  byId("overview").hidden = Boolean(shown);
  document.title = station ? `${station.name} – ${TITLE}` : TITLE;
  clearPanel(holder);
  if (!shown) return previous && returnTo(previous.id);

  const isNew = !shown.panel;
  if (!station) {
    fill(
      holder,
      notice(t("This store has no such station. Close this panel and search the list.")),
    );
    return;
  }
  if (isNew) {
    fill(holder, el("h2", {}, station.name), el("p", { class: "hint" }, t("Loading…")));
    map.invalidateSize();
    reveal(station);
    byId("side").scrollTop = 0;
    byId("station").focus({ preventScroll: true });
    byId("close").scrollIntoView({
      block: matchMedia("(max-width: 800px)").matches ? "start" : "nearest",
    });
    // Load Plotly in parallel. If that fails, `showPanel` tries again and reports it.
    loadPlotly().catch(() => {});
    const panel = await getJson(urlOf("/map/panel", { station: station.station }), signal);
    shown.panel = panel;
  }
  await showPanel(holder, shown.panel, {
    day: state.day || (state.month && `${state.month}-01`),
    onDay: (day) => choose({ day }),
    sample: state.sample,
    links: wholeSeries(shown.panel),
    signal,
  });
}

function returnTo(id) {
  byId("side").scrollTop = overviewScroll;
  const link = byId("table").querySelector(`[data-station="${CSS.escape(id)}"]`);
  (link ?? byId("search")).focus({ preventScroll: true });
}

/** Links to the stored rows, if the server would give them in one reply. */
function wholeSeries({ station, nReadings, scatter }) {
  const link = (collection, n, text) => {
    const path = `/ogc/collections/${collection}/locations/${encodeURIComponent(station.station)}`;
    return n > 0 && n <= config.seriesRows && el("a", { href: urlOf(path, { f: "csv" }) }, text);
  };
  return [
    link("readings", nReadings, t("Readings as stored")),
    link("pairs", scatter.n, t("Pairs")),
  ];
}

const close = () => choose({ station: "", day: "" });
byId("close").addEventListener("click", close);
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && state.station && !byId("data").open) close();
});
