// The top of the station panel: the station's name, grade, findings and scores.

import { isoDate } from "./days.js";
import { el, figuresTable, notice } from "./dom.js";
import { dateText, monthText, number, signed, t } from "./i18n.js";
import { gradeBadge, swatchLabel, swatchOf, withoutDimShares } from "./scales.js";
import { findingSentence, kindName, sentence } from "./sentences.js";

// A finding starts and ends near local midnight; this margin keeps its dates on the right side.
const MARGIN_S = 3 * 3600;

const unbroken = (text) => text.replaceAll(" %", "\u00a0%");

export function position(lat, lon) {
  const [north, , east, , south, , west] = t("N NE E SE S SW W NW").split(" ");
  const degrees = (value, plus, minus) =>
    `${number(Math.abs(value), 3)}° ${value < 0 ? minus : plus}`;
  return `${degrees(lat, north, south)}, ${degrees(lon, east, west)}`;
}

export const simulatedLabel = () =>
  el("strong", { class: "simulated" }, t("SIMULATED DATA, not measurements"));

export function heading({ station, name, lat, lon, elevation, simulated }) {
  const facts = [
    station !== name && station,
    position(lat, lon),
    elevation !== null && `${number(elevation)} m`,
  ];
  return el(
    "header",
    {},
    el("h2", { tabindex: "-1" }, name),
    el("p", { class: "hint" }, facts.filter(Boolean).join(" · ")),
    simulated && simulatedLabel(),
  );
}

/** The grade and findings. `showDay(date)` moves the chart; it is null if there is no chart. */
export function gradeAndFindings({ station, findings, isWithheld }, showDay) {
  const { grade, grade_reason: reason, position_issue: doubt } = station;
  const label = swatchLabel(swatchOf("grade", grade));
  const isDoubtTold = findings.some((finding) => finding.evidence === "map");
  const items = findings.map((finding) => findingItem(finding, station.lon, showDay));
  return [
    el(
      "div",
      { class: "verdict" },
      gradeBadge(grade),
      el("p", {}, el("strong", {}, label), el("br"), reason && unbroken(sentence(reason))),
    ),
    items.length > 0 && el("ul", { class: "findings" }, items),
    grade === null && notice(t("Run `vgi-solar diagnose` to grade the stations.")),
    doubt && !isDoubtTold && notice(sentence(doubt)),
    isWithheld &&
      notice(t("Some of its values are withheld by their source's terms. Its scores are public.")),
  ];
}

/** The site's own first and last date of a finding. */
export function datesOf({ start, end }, lon) {
  const local = (seconds) => isoDate(1000 * (seconds + 240 * lon));
  return [local(start + MARGIN_S), local(Math.max(start + MARGIN_S, end - MARGIN_S))];
}

function findingItem(finding, lon, showDay) {
  const [first, last] = datesOf(finding, lon);
  const period = t("{first} to {last}", { first: dateText(first), last: dateText(last) });
  const confidence = t("confidence {value}", { value: number(finding.confidence, 2) });
  return el(
    "li",
    {},
    el("strong", {}, kindName(finding.kind)),
    el("span", { class: "hint" }, ` ${period} · ${confidence} `),
    showDay && el("button", { class: "link", onclick: () => showDay(first) }, t("See it")),
    el("p", {}, unbroken(findingSentence(finding, first, last))),
  );
}

/** Whether a score is of the chosen `month` or `hour`. An empty choice is all of them together. */
export const isOf = (score, part, when) => String(score[part] ?? "") === when[part];

export function whenText({ month, hour }) {
  const parts = [month && monthText(month), hour && `${hour.padStart(2, "0")}:00 UTC`];
  return parts.filter(Boolean).join(", ") || t("Whole record");
}

export function scoreTable({ station, scores, hasOwnFences }, when) {
  const chosen = scores
    .filter((score) => isOf(score, "month", when) && isOf(score, "hour", when))
    .map((score) => withoutDimShares(score, when.hour));
  if (!scores.length) {
    const reason = station.no_pairs_reason;
    return (
      reason &&
      el("p", { class: "hint" }, t("Not compared with a satellite."), " ", sentence(reason))
    );
  }
  const row = ({ sample, n, mbe, nmbe, rmse, nrmse, r }) => [
    sample === "all" ? t("All pairs") : t("Valid pairs"),
    number(n),
    [signed(mbe, 1), el("small", {}, `${signed(nmbe, 1)} %`)],
    [number(rmse, 1), el("small", {}, `${number(nrmse, 1)} %`)],
    number(r, 3),
  ];
  const isNetwork = station.product === "network";
  const fences = hasOwnFences
    ? t("Valid pairs leave out the errors that are unusual for this station.")
    : t("Valid pairs leave out the errors that are unusual for its network.");
  return [
    el(
      "h3",
      {},
      isNetwork ? t("Network estimate minus ground") : t("Satellite minus ground"),
      station.product && station.product !== "satellite" && !isNetwork && ` (${station.product})`,
      el("span", { class: "hint" }, ` · ${whenText(when)}`),
    ),
    chosen.length
      ? figuresTable([t("Sample"), "n", t("Bias, W/m²"), t("RMSE, W/m²"), "r"], chosen.map(row))
      : el("p", {}, t("It has no pairs in this month and hour.")),
    el("p", { class: "hint" }, fences, " ", t("An outlier is not proof of a faulty reading.")),
  ];
}
