// Which stations are shown: by network, grade, fault and search.

import { kindName } from "./sentences.js";
import { state } from "./state.js";

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const GRADE_SEARCH = /\b(?:grade|nota):?\s*([a-d])\b/;

/** A finding about the reference says nothing against the station. */
export const faultsOf = ({ kinds }) => kinds.filter((kind) => kind !== "reference");

export const ofNetwork = (stations) =>
  stations.filter((one) => !state.network || one.network === state.network);

export function matching(stations) {
  const found = searchFor(plain(state.q));
  return ofNetwork(stations).filter((one) => hasGrade(one) && hasFault(one) && found(one));
}

function hasGrade({ grade }) {
  const isGraded = grade?.length === 1;
  if (state.grade === "none") return !isGraded;
  return !state.grade || (isGraded && state.grade.includes(grade));
}

function hasFault(station) {
  if (state.fault === "any") return faultsOf(station).length > 0;
  if (state.fault === "none") return faultsOf(station).length === 0;
  return !state.fault || station.kinds.includes(state.fault);
}

/** Every word must be in the name, the id or a fault, whatever the case and accents. */
function searchFor(query) {
  const grade = GRADE_SEARCH.exec(query)?.[1].toUpperCase();
  const words = query.replace(GRADE_SEARCH, "").split(/\s+/).filter(Boolean);
  return (one) => {
    if (grade && one.grade !== grade) return false;
    if (!words.length) return true;
    const faults = faultsOf(one);
    const text = plain([one.name, one.station, ...faults, ...faults.map(kindName)].join(" "));
    return words.every((word) => text.includes(word));
  };
}
