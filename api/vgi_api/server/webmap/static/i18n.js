// The reader's language. Text is written in English, which is also its key in `spanish.js`.

import { byId } from "./dom.js";
import { SPANISH } from "./spanish.js";

const wanted = [new URLSearchParams(location.search).get("lang"), ...navigator.languages];

export const language =
  wanted.map((tag) => tag?.slice(0, 2)).find((code) => ["en", "es"].includes(code)) ?? "en";

const LOCALE = { en: "en-GB", es: "es-ES" }[language];

/** Translate, and put the values in their {places}. */
export function t(english, values = {}) {
  const text = (language === "es" && SPANISH.get(english)) || english;
  return text.replace(/\{(\w+)\}/g, (place, name) => values[name] ?? place);
}

const formats = new Map();

export function number(value, digits = 0, signDisplay = "negative") {
  if (value === null || value === undefined) return "–";
  const key = `${digits}${signDisplay}`;
  if (!formats.has(key)) {
    const fixed = { minimumFractionDigits: digits, maximumFractionDigits: digits };
    formats.set(key, new Intl.NumberFormat(LOCALE, { ...fixed, signDisplay }));
  }
  return formats.get(key).format(value).replace("-", "−");
}

export const signed = (value, digits) => number(value, digits, "exceptZero");

export const significant = (value) => value.toLocaleString(LOCALE, { maximumSignificantDigits: 3 });

export function dateText(time, parts = { day: "numeric", month: "short", year: "numeric" }) {
  return new Date(time).toLocaleDateString(LOCALE, { ...parts, timeZone: "UTC" });
}

export const monthText = (month) => dateText(`${month}-01`, { month: "short", year: "numeric" });

/** Translate what the server wrote, and wire the button that changes the language. */
export function translatePage() {
  document.documentElement.lang = language;
  for (const element of document.querySelectorAll("[data-t]")) {
    element.textContent = t(element.textContent);
  }
  for (const element of document.querySelectorAll("[aria-label]")) {
    element.ariaLabel = t(element.ariaLabel);
  }
  const [other, name] = language === "es" ? ["en", "English"] : ["es", "Español"];
  const button = Object.assign(byId("language"), { lang: other, textContent: name });
  button.addEventListener("click", () => {
    const url = new URL(location.href);
    url.searchParams.set("lang", other);
    location.replace(url);
  });
}
