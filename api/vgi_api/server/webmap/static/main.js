// The map's page: load the stations, and keep each part in step with the state.

import { rows, task } from "./api.js";
import { showAreas } from "./areas.js";
import { frame, openOn } from "./basemap.js";
import { offerFaults, showCaveats, showHourNote, wireControls } from "./controls.js";
import { byId } from "./dom.js";
import { matching, ofNetwork } from "./filters.js";
import { translatePage } from "./i18n.js";
import { showLegend } from "./legend.js";
import { redraw, showStations } from "./markers.js";
import { showNetworks } from "./networks.js";
import { withoutDimShares } from "./scales.js";
import { state, watch } from "./state.js";
import { showStation } from "./station.js";
import { showSurface } from "./surface.js";
import { showDoubtful, showTable } from "./table.js";
import { showTime, wireTimebar } from "./timebar.js";
import { showWeeks } from "./weeks.js";

const SCORES = ["n", "nmbe", "nrmse", "mbe", "rmse"];
const FIELDS = [
  "station",
  "network",
  "name",
  "lat",
  "lon",
  "grade",
  "position_issue",
  "has_radiation",
];

let all = [];
// With the scores of the chosen month, hour and sample; and those of them that pass the filters.
let scored = [];
let filtered = [];
let networkScores = [];

const forHour = (score) => withoutDimShares(score, state.hour);
const hasSensor = (station) => station.has_radiation !== false || station.isPaired;

function showList() {
  filtered = matching(scored);
  showStations(filtered);
  showTable(filtered);
  showDoubtful(filtered);
  updateWeeks();
}

function showAll() {
  showLegend(ofNetwork(scored));
  showNetworks(ofNetwork(scored), networkScores);
  showHourNote(ofNetwork(scored));
  showList();
}

const updateScores = task(async (signal) => {
  const when = { month: state.month || "null", hour: state.hour || "null", sample: state.sample };
  // The stations came with their overall scores.
  const isOverall = !state.month && !state.hour && state.sample === "all";
  const properties = ["station", ...SCORES].join();
  const [networks, scores] = await Promise.all([
    rows("area_errors", { ...when, group_by: "network" }, signal),
    isOverall ? all : rows("station_errors", { ...when, properties }, signal),
  ]);
  const byStation = new Map(scores.map((score) => [score.station, forHour(score)]));
  const none = Object.fromEntries(SCORES.map((field) => [field, null]));
  scored = all.filter(hasSensor).map((one) => ({ ...one, ...none, ...byStation.get(one.station) }));
  networkScores = networks.map(forHour);
  showAll();
});

const updateSurface = task(
  async (signal) => {
    await showSurface(signal);
    showTime();
    showLegend(ofNetwork(scored));
    showStations(filtered);
  },
  { isEstimating: true },
);
const updateAreas = task((signal) => showAreas(all, signal));
const updateStation = task((signal) => showStation(all, signal));
const updateWeeks = task((signal) => showWeeks(filtered, signal));
const updateFrame = () => frame(ofNetwork(all.filter(hasSensor)));

async function loadStations(signal) {
  const [stations, findings] = await Promise.all([
    rows("stations", { properties: [...FIELDS, ...SCORES].join() }, signal),
    rows("findings", { properties: "station,kind", sortby: "-impact" }, signal),
  ]);
  const kinds = new Map(stations.map(({ station }) => [station, new Set()]));
  for (const { station, kind } of findings) kinds.get(station)?.add(kind);
  return stations.map((one) => ({
    ...one,
    isPaired: one.n > 0,
    kinds: [...kinds.get(one.station)],
  }));
}

const start = task(async (signal) => {
  all = await loadStations(signal);
  const nShown = all.filter(hasSensor).length;
  showCaveats(nShown, all.length - nShown);
  offerFaults(all);
  byId("listing").hidden = !nShown;
  openOn(all);

  const when = ["month", "hour", "sample"];
  watch(["network"], updateFrame);
  watch(when, updateScores);
  watch(["network", "colour"], showAll);
  watch(["overlay"], () => showLegend(ofNetwork(scored)));
  watch(["q", "sort", "grade", "fault"], showList);
  watch(["list"], updateWeeks);
  watch(["layer", "step", "time"], updateSurface);
  watch([...when, "network", "colour", "overlay", "curve"], updateAreas);
  watch(["station", "place", ...when], updateStation);
  watch(["station", "place"], redraw);
  for (const update of [updateFrame, updateScores, updateSurface, updateAreas, updateStation]) {
    update();
  }
});

translatePage();
wireControls();
wireTimebar();
start();
