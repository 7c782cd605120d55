// The network estimate for the days that a chart shows. The server gives whole months.

import { getJson, task, urlOf } from "./api.js";
import { DAY_MS } from "./days.js";

let wanted = null;

// One task for all panels, so that a new panel's request cancels the last one's.
const update = task((signal) => wanted(signal), { isEstimating: true });

/**
 * A function of a first time in ms and a number of days, which passes their estimate to `show`.
 * `where` has a `station` or a `place`. Nothing is shown once `closed` is aborted.
 */
export function estimateLoader(where, closed, show) {
  let known = null;
  return (first, days) => {
    const months = [first, first + days * DAY_MS].map((time) =>
      new Date(time).toJSON().slice(0, 7),
    );
    wanted = async (signal) => {
      if (known?.months !== months.join()) {
        const url = urlOf("/map/estimate", { ...where, time: new Date(first).toJSON(), days });
        known = { estimate: await getJson(url, signal), months: months.join() };
      }
      if (!signal.aborted && !closed.aborted) await show(known.estimate);
    };
    return update();
  };
}
