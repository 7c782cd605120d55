// The controls, each named after the state key that it sets, and warnings about the store.

import { byId, config, el, fill, notice } from "./dom.js";
import { monthText, number, t } from "./i18n.js";
import { isDim } from "./scales.js";
import { KINDS } from "./sentences.js";
import { allows, choose, hasPairs, state, watch } from "./state.js";

const TYPING_MS = 150;

export function wireControls() {
  const control = (name) => document.querySelector(`[name=${name}]`);
  const option = (value, text) => el("option", { value }, text);
  control("month").append(...config.months.map((month) => option(month, monthText(month))));
  control("hour").append(...Array.from({ length: 24 }, (_, hour) => option(hour, "")));
  const nameHours = () => {
    for (const one of [...control("hour").options].slice(1)) {
      const time = `${one.value.padStart(2, "0")}:00`;
      one.text = isNight(one.value) ? t("{time}, night", { time }) : time;
    }
  };
  watch(["month"], nameHours);
  nameHours();
  control("fault").append(...Object.entries(KINDS).map((kind) => option(...kind)));
  control("overlay").append(
    option("coverage", t("{km} km coverage", { km: number(config.radius) })),
  );

  for (const select of document.querySelectorAll("select[name]")) {
    const { name, options } = select;
    for (const one of options) one.disabled = !allows(name, one.value);
    select.disabled = [...options].filter((one) => !one.disabled).length < 2;
    // Another network may be somewhere else, so move the map to it.
    select.onchange = () =>
      choose({
        [name]: select.value,
        ...(name === "network" && { view: "" }),
        ...(name === "month" && { day: "" }),
      });
    follow(select);
  }

  let timer;
  control("q").oninput = (event) => {
    clearTimeout(timer);
    timer = setTimeout(() => choose({ q: event.target.value }), TYPING_MS);
  };
  follow(control("q"));
  for (const button of document.querySelectorAll("[data-list]")) {
    button.onclick = () => choose({ list: button.dataset.list });
  }
  byId("open-data").onclick = () => byId("data").showModal();
}

const isNight = (hour) => hasPairs && !config.hours[state.month]?.includes(Number(hour));

/** Say why the chosen hour has no scores, or no percentages. */
export function showHourNote(stations) {
  const text =
    state.hour && isNight(state.hour)
      ? t("It is night at this hour, so there are no pairs to score.")
      : state.hour &&
        stations.some(isDim) &&
        t("Where the light is under 20 W/m², percentages are left out. Use the errors in W/m².");
  fill(byId("hour-note"), text && notice(text));
}

/** Give each fault in the filter its number of stations, and hide those that none has. */
export function offerFaults(stations) {
  for (const option of document.querySelector("[name=fault]").options) {
    if (!Object.hasOwn(KINDS, option.value)) continue;
    const { length } = stations.filter(({ kinds }) => kinds.includes(option.value));
    option.text = `${KINDS[option.value]} (${number(length)})`;
    option.hidden = option.disabled = !length;
  }
}

function follow(control) {
  const show = () => {
    control.value = state[control.name];
  };
  watch([control.name], show);
  show();
}

export function showCaveats(nStations, nSensorless) {
  const { validated_at, is_stale, diagnosed_at, is_diagnosis_stale } = config.state;
  const texts = [
    validated_at === null &&
      t("Run `vgi-solar validate` to compare the stations with the satellite or with one another."),
    is_stale && t("The errors are older than the last import. Run `vgi-solar validate`."),
    validated_at !== null &&
      !hasPairs &&
      t(
        "No reading has a satellite estimate, so there are no errors to show. Import or harvest estimates, then run `vgi-solar validate`.",
      ),
    diagnosed_at === null && t("Run `vgi-solar diagnose` to grade the stations."),
    is_diagnosis_stale && t("The grades are older than the last import. Run `vgi-solar diagnose`."),
  ];
  const empty = t(
    "There are no stations to show. Run `vgi-solar import stations FILE` or `vgi-solar harvest --once`, then reload; or try `vgi-solar demo`.",
  );
  const sensorless = t("Stations with no radiation sensor, not shown: {n}.", {
    n: number(nSensorless),
  });
  fill(
    byId("caveats"),
    (nStations ? texts.filter(Boolean) : [empty]).map(notice),
    nSensorless > 0 && el("p", { class: "hint" }, sensorless),
  );
}
