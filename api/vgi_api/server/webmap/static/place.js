// The panel of any place on the map: its estimated series, with the interval.

import { getJson, urlOf } from "./api.js";
import * as charts from "./charts.js";
import { DAY_MS, isoDate } from "./days.js";
import { config, el, fill, notice } from "./dom.js";
import { estimateLoader } from "./estimate.js";
import { number, t } from "./i18n.js";
import { clearPanel, figure } from "./panel.js";
import { loadPlotly } from "./plot.js";
import { choose, state } from "./state.js";
import { stepper } from "./stepper.js";
import { position, simulatedLabel } from "./summary.js";
import { period } from "./surface.js";
import { zoneFor } from "./zones.js";

export async function showPlace(holder, lat, lon, signal) {
  const facts = el("p", { class: "hint" }, t("Loading…"));
  const label = config.state.simulated && simulatedLabel();
  const heading = el("header", {}, el("h2", {}, position(lat, lon)), facts, label);
  clearPanel(holder);
  fill(holder, heading);
  const [held] = await Promise.all([getJson(urlOf("/map/period", {}), signal), loadPlotly()]);
  signal.throwIfAborted();
  if (!held) return fill(facts, t("There are no readings or estimates to estimate from."));

  const [first, last] = held.span.map((time) => 1000 * time);
  const length = Math.round((last - first) / DAY_MS);
  const dates = Array.from({ length }, (_, at) => isoDate(first + (at + 0.5) * DAY_MS));
  const day = state.day || (period && isoDate(Math.min(1000 * period.start, last - 3 * DAY_MS)));
  const days = stepper(dates, { day, tz: state.tz, width: holder.clientWidth }, () => {
    choose({ day: days.chosen.day, tz: days.chosen.tz });
    update();
  });
  const midnight = () => Date.parse(days.chosen.day) - Math.round(lon / 15) * 3_600_000;

  let estimate = null;
  const empty = notice(
    t("No station near enough has values in this month, so there is no estimate."),
  );
  const hours = figure(
    t("Irradiance over time"),
    t("From the stations around and the satellite. The band is the 90 % interval."),
    () => {
      const zone = zoneFor(days.chosen.tz, estimate.zone);
      return charts.placeTimeline(estimate.finest, midnight(), days.chosen.nDays, zone);
    },
    { controls: days.element },
  );
  const totals = figure(t("Daily totals"), null, () => charts.placeTotals(estimate.days), {
    onDate: days.show,
  });
  const load = estimateLoader({ place: `${lat},${lon}` }, signal, async (found) => {
    estimate = found;
    const elevation = number(found.elevation);
    fill(facts, t("Estimated, not measured. Taken to be {elevation} m high.", { elevation }));
    empty.hidden = found.finest.ghi.some((value) => value !== null);
    await hours.draw();
    await totals.draw();
  });
  const update = () => load(midnight(), days.chosen.nDays);

  empty.hidden = true;
  const figures = el("div", { class: "charts" }, hours.element, totals.element);
  fill(holder, heading, empty, figures, downloads(lat, lon, held));
  await update();
}

function downloads(lat, lon, { span, steps }) {
  const earliest = span[1] - (config.mostDays * DAY_MS) / 1000;
  const lately = earliest > span[0] && {
    datetime: `${new Date(1000 * earliest).toISOString()}/..`,
  };
  const names = { "1h": t("By hour"), "1d": t("By day"), month: t("By month") };
  const link = (step) => {
    const query = { coords: `POINT(${lon} ${lat})`, step, ...lately, f: "csv" };
    return el("a", { href: urlOf("/ogc/collections/estimates/position", query) }, names[step]);
  };
  const title = lately
    ? t("Download the last {n} days as CSV:", { n: number(config.mostDays) })
    : t("Download the whole series as CSV:");
  return el("p", { class: "downloads" }, title, steps.map(link));
}
