// The controls above a chart of a few days: which days, how many, and in which time zone.

import { DAY_MS, isoDate } from "./days.js";
import { el } from "./dom.js";
import { t } from "./i18n.js";
import { zoneSelect } from "./zones.js";

const SPANS = [1, 3, 7, 14, 31];
const NARROW_PX = 520;

const after = (date, days) => isoDate(Date.parse(date) + days * DAY_MS);

/**
 * `dates` are the days on offer, in order. With no `day`, it starts on the last ones.
 * The result's `chosen` has `first`, an index of `dates`, and `day`, `nDays` and `tz`.
 */
export function stepper(dates, { day, tz = "utc", width }, onChange) {
  const indexFrom = (from) => {
    const at = dates.findIndex((one) => one >= from);
    return at < 0 ? dates.length - 1 : at;
  };
  const chosen = { nDays: width < NARROW_PX ? 3 : 7, tz };
  const picker = el("input", {
    type: "date",
    min: dates[0],
    max: dates.at(-1),
    "aria-label": t("First day"),
    // While a year is being typed, the date is out of range.
    onchange: () => picker.value && picker.validity.valid && show(picker.value),
  });

  function moveTo(from) {
    chosen.first = indexFrom(from);
    chosen.day = dates[chosen.first];
    picker.value = chosen.day;
  }

  function show(from, changes = {}) {
    Object.assign(chosen, changes);
    moveTo(from);
    onChange();
  }

  function earlier() {
    const back = indexFrom(after(chosen.day, -chosen.nDays));
    show(dates[Math.max(0, Math.min(chosen.first - 1, back))]);
  }

  const option = (days) =>
    el(
      "option",
      { value: days, selected: days === chosen.nDays },
      days === 1 ? t("1 day") : t("{n} days", { n: days }),
    );
  const onchange = ({ target }) => show(chosen.day, { nDays: Number(target.value) });
  const button = (text, label, onclick) =>
    el("button", { "aria-label": label, title: label, onclick }, text);
  const element = el(
    "div",
    { class: "stepper" },
    button("‹", t("Earlier"), earlier),
    picker,
    button("›", t("Later"), () => show(after(chosen.day, chosen.nDays))),
    el("select", { "aria-label": t("Days shown"), onchange }, SPANS.map(option)),
    zoneSelect(tz, (choice) => show(chosen.day, { tz: choice })),
  );
  moveTo(day || after(dates.at(-1), 1 - chosen.nDays));
  return { element, chosen, show };
}
