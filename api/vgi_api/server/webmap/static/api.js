// Requests to the server, with the messages shown while they are slow or after they fail.

import { byId, config, el, fill, withCode } from "./dom.js";
import { t } from "./i18n.js";

const SLOW_MS = 4000;
const ESTIMATING_MS = 1200;

class Refusal extends Error {}

export async function getJson(url, signal) {
  let reply;
  try {
    reply = await fetch(url, { signal });
    if (reply.ok) return await reply.json();
  } catch {
    throw new Refusal(t("The server does not answer. Check that `vgi-solar serve` is running."));
  }
  const { status } = reply;
  throw new Refusal(t("The server answered with error {status}. Its log says why.", { status }));
}

export const urlOf = (path, query) => `${config.url}${path}?${new URLSearchParams(query)}`;

/** Every page of a collection's features. */
export async function features(collection, query, signal) {
  let found = [];
  let url = urlOf(`/ogc/collections/${collection}/items`, { limit: config.pageFeatures, ...query });
  while (url) {
    const page = await getJson(url, signal);
    found = found.concat(page.features);
    url = page.links.find((link) => link.rel === "next")?.href;
  }
  return found;
}

export async function rows(collection, query, signal) {
  const found = await features(collection, { ...query, skipGeometry: true }, signal);
  return found.map((feature) => feature.properties);
}

const running = new Map();
const troubles = new Map();
const estimating = new Set();

/**
 * Wrap `work(signal)` so that a new call cancels the last, and errors are shown.
 * If it `isEstimating`, a long wait is normal.
 */
export function task(work, { isEstimating = false } = {}) {
  return async function run() {
    running.get(run)?.abort();
    const controller = new AbortController();
    const isCurrent = () => running.get(run) === controller;
    running.set(run, controller);
    tell(run, null);
    const slow = t("The server is slow to answer. Wait, or try again if it was busy.");
    const timer = isEstimating
      ? setTimeout(() => isCurrent() && estimating.add(run) && tell(run, null), ESTIMATING_MS)
      : setTimeout(() => isCurrent() && tell(run, slow), SLOW_MS);
    let trouble = null;
    try {
      await work(controller.signal);
    } catch (error) {
      const isOurs = !(error instanceof Refusal);
      if (isOurs && isCurrent()) reportError(error);
      trouble = isOurs
        ? t("Part of the page failed to load. Try again, or reload.")
        : error.message;
    }
    clearTimeout(timer);
    if (!isCurrent()) return;
    running.delete(run);
    estimating.delete(run);
    tell(run, trouble);
  };
}

function tell(run, trouble) {
  if (trouble) troubles.set(run, trouble);
  else troubles.delete(run);
  document.body.ariaBusy = String(running.size > 0);
  byId("estimating").hidden = !estimating.size;
  const [first] = troubles.values();
  const retry = () => {
    for (const again of [...troubles.keys()]) again();
  };
  const button = el("button", { onclick: retry }, t("Try again"));
  fill(byId("trouble"), first && el("p", { class: "notice" }, withCode(first), " ", button));
}
