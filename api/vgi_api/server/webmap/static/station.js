// Opening and closing the panel beside the map, for a station or for any place.

import { getJson, urlOf } from "./api.js";
import { map, reveal } from "./basemap.js";
import { byId, el, fill, notice } from "./dom.js";
import { estimateLoader } from "./estimate.js";
import { t } from "./i18n.js";
import { clearPanel, showPanel } from "./panel.js";
import { showPlace } from "./place.js";
import { loadPlotly } from "./plot.js";
import { choose, chosenPlace, state } from "./state.js";

const TITLE = document.title;
const holder = byId("panel");
let shown = null;
let overviewScroll = 0;
// Unlike the task's signal, this also ends what the panel asks for after it has opened.
let open = new AbortController();

export async function showStation(stations, signal) {
  const previous = shown;
  const id = state.station || state.place;
  const station = stations.find((one) => one.station === state.station);
  if (!previous) overviewScroll = byId("side").scrollTop;
  shown = id ? { id, panel: previous?.id === id && previous.panel } : null;
  byId("station").hidden = !shown;
  byId("overview").hidden = Boolean(shown);
  document.title = station ? `${station.name} – ${TITLE}` : TITLE;
  clearPanel(holder);
  open.abort();
  open = new AbortController();
  const closed = open.signal;
  if (!shown) return previous && returnTo(previous.id);

  if (!state.station) {
    const place = chosenPlace();
    if (previous?.id !== id) bringIntoView(place);
    return showPlace(holder, place.lat, place.lon, closed);
  }
  if (!station) {
    fill(
      holder,
      notice(t("This store has no such station. Close this panel and search the list.")),
    );
    return;
  }
  if (!shown.panel) {
    fill(holder, el("h2", {}, station.name), el("p", { class: "hint" }, t("Loading…")));
    bringIntoView(station);
    // Load Plotly in parallel. If that fails, `showPanel` tries again and reports it.
    loadPlotly().catch(() => {});
    const panel = await getJson(urlOf("/map/panel", { station: id }), signal);
    shown.panel = panel;
  }
  await showPanel(holder, shown.panel, {
    day:
      state.day || (state.month && `${state.month}-01`) || (state.layer && state.time.slice(0, 10)),
    tz: state.tz,
    onChoice: choose,
    loadEstimate: (show) => estimateLoader({ station: id }, closed, show),
    when: { month: state.month, hour: state.hour, sample: state.sample },
    links: wholeSeries(shown.panel),
    signal,
  });
}

function bringIntoView(place) {
  map.invalidateSize();
  reveal(place);
  byId("side").scrollTop = 0;
  byId("station").focus({ preventScroll: true });
  byId("close").scrollIntoView({
    block: matchMedia("(max-width: 800px)").matches ? "start" : "nearest",
  });
}

/** Back to the station's link in the list; from a place, back to the map. */
function returnTo(id) {
  byId("side").scrollTop = overviewScroll;
  if (/^[-\d.]+,[-\d.]+$/.test(id)) return map.getContainer().focus();
  const link = byId("table").querySelector(`[data-station="${CSS.escape(id)}"]`);
  (link?.checkVisibility() ? link : byId("search")).focus({ preventScroll: true });
}

/** Links to the stored rows. */
function wholeSeries({ station, nReadings, scatter, days }) {
  const link = (collection, n, text) =>
    n > 0 &&
    el("a", { href: urlOf(`/download/${collection}.csv`, { station: station.station }) }, text);
  return [
    link("readings", nReadings, t("Readings as stored")),
    link("pairs", scatter.n, t("Pairs")),
    link("filled", days?.filled.length, t("Filled series")),
  ];
}

const close = () => choose({ station: "", place: "", day: "" });
byId("close").addEventListener("click", close);
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && shown && !byId("data").open) close();
});
