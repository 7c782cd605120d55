// The map's page: load the stations, and keep each part in step with the state.

import { rows, task } from "./api.js";
import { showAreas } from "./areas.js";
import { frame, openOn } from "./basemap.js";
import { showCaveats, wireControls } from "./controls.js";
import { byId } from "./dom.js";
import { translatePage } from "./i18n.js";
import { showLegend } from "./legend.js";
import { redraw, showStations } from "./markers.js";
import { showNetworks } from "./networks.js";
import { state, watch } from "./state.js";
import { showStation } from "./station.js";
import { matching, showDoubtful, showTable } from "./table.js";

const SCORES = ["n", "nmbe", "nrmse"];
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
// With the scores of the chosen month, hour and sample.
let scored = [];
let networkScores = [];

const ofNetwork = (stations) =>
  stations.filter((one) => !state.network || one.network === state.network);
const hasSensor = (station) => station.has_radiation !== false || station.isPaired;

function showList() {
  const stations = matching(ofNetwork(scored));
  showStations(stations);
  showTable(stations);
  showDoubtful(stations);
}

function showAll() {
  showLegend(ofNetwork(scored));
  showNetworks(ofNetwork(scored), networkScores);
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
  const byStation = new Map(scores.map((score) => [score.station, score]));
  const none = Object.fromEntries(SCORES.map((field) => [field, null]));
  scored = all.filter(hasSensor).map((one) => ({ ...one, ...none, ...byStation.get(one.station) }));
  networkScores = networks;
  showAll();
});

const updateAreas = task((signal) => showAreas(all, signal));
const updateStation = task((signal) => showStation(all, signal));
const updateFrame = () => frame(ofNetwork(all.filter(hasSensor)));

const start = task(async (signal) => {
  const found = await rows("stations", { properties: [...FIELDS, ...SCORES].join() }, signal);
  all = found.map((station) => ({ ...station, isPaired: station.n > 0 }));
  const nShown = all.filter(hasSensor).length;
  showCaveats(nShown, all.length - nShown);
  byId("listing").hidden = !nShown;
  openOn(all);

  const when = ["month", "hour", "sample"];
  watch(["network"], updateFrame);
  watch(when, updateScores);
  watch(["network", "colour"], showAll);
  watch(["overlay"], () => showLegend(ofNetwork(scored)));
  watch(["q", "sort"], showList);
  watch([...when, "network", "colour", "overlay", "curve"], updateAreas);
  watch(["station", "sample", "month"], updateStation);
  watch(["station"], redraw);
  for (const update of [updateFrame, updateScores, updateAreas, updateStation]) update();
});

translatePage();
wireControls();
start();
