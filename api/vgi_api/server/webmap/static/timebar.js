// The surface's time: a slider that plays, its step, and a date to jump to.

import { DAY_MS, isoDate } from "./days.js";
import { byId, fill } from "./dom.js";
import { dateText, monthText, t } from "./i18n.js";
import { choose, state, watch } from "./state.js";
import { period } from "./surface.js";
import { clockOf, zoneFor, zoneSelect } from "./zones.js";

// Browsers also limit how often the address may change.
const PLAY_MS = 450;
const DRAG_MS = 120;

const [bar, slider, play, picker, steps] = ["timebar", "time", "play", "date", "step"].map(byId);
let isPlaying = false;
let nextStep = null;
let dragged = null;

const go = (seconds) => choose({ time: `${new Date(1000 * seconds).toISOString().slice(0, 16)}Z` });

function label(start) {
  // A day of the readings may begin some hours before or after midnight in UTC.
  const noon = 1000 * start + DAY_MS / 2;
  if (period.step === "month") return monthText(isoDate(noon).slice(0, 7));
  if (period.step === "1d") return dateText(noon);
  const zone = zoneFor(state.tz, period.zone);
  const [from, to] = [start, start + 3600].map((time) => clockOf(zone)(1000 * time));
  return `${dateText(from.slice(0, 10))}, ${from.slice(11, 16)}–${to.slice(11, 16)} ${zone}`;
}

function showLabel() {
  slider.ariaValueText = label(period.stops[slider.value]);
  byId("time-label").textContent = slider.ariaValueText;
}

/** Call when a period has been drawn. */
export function showTime() {
  bar.hidden = !period;
  if (!period) return setPlaying(false);
  slider.max = period.stops.length - 1;
  if (dragged === null) slider.value = period.stops.indexOf(period.start);
  showLabel();
  const [first, last] = period.span.map((time) => 1000 * time);
  Object.assign(picker, { min: isoDate(first + DAY_MS / 2), max: isoDate(last - DAY_MS / 2) });
  if (document.activeElement !== picker) picker.value = isoDate(500 * (period.start + period.end));
  steps.value = period.step;
  for (const option of steps.options) option.disabled = !period.steps.includes(option.value);
  byId("zone").hidden = period.step !== "1h";
  if (isPlaying) setPlaying(period.next < period.span[1]);
}

function setPlaying(isOn) {
  isPlaying = isOn;
  play.textContent = isOn ? t("Pause") : t("Play");
  clearTimeout(nextStep);
  if (isOn) nextStep = setTimeout(() => go(period.next), PLAY_MS);
}

export function wireTimebar() {
  play.onclick = () => {
    const isAtEnd = period.next >= period.span[1];
    setPlaying(!isPlaying);
    if (isPlaying && isAtEnd) go(period.stops[0]);
  };
  slider.oninput = () => {
    setPlaying(false);
    showLabel();
    const isResting = dragged === null;
    const moveOn = () => period && go(period.stops[slider.value]);
    if (!isResting) return;
    moveOn();
    dragged = setTimeout(() => {
      dragged = null;
      moveOn();
    }, DRAG_MS);
  };
  picker.onchange = () => {
    if (!picker.value || !picker.validity.valid) return;
    const timeOfDay = period.step === "1h" ? period.start % (DAY_MS / 1000) : DAY_MS / 2000;
    go(Date.parse(picker.value) / 1000 + timeOfDay);
  };
  steps.onchange = () => {
    // Keep the time, so that going back to hours returns to the same one.
    if (!state.time) go((period.start + period.end) / 2);
    choose({ step: steps.value });
  };
  const zones = zoneSelect(state.tz, (tz) => choose({ tz }));
  fill(byId("zone"), zones);
  watch(["tz"], () => {
    zones.value = state.tz;
    if (period) showLabel();
  });
}
