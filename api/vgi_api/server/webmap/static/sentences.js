// The server's English sentences, in the reader's language.

import { dateText, language, number, significant, t } from "./i18n.js";

export const KINDS = {
  clock: t("Clock"),
  gain: t("Calibration"),
  drift: t("Drift"),
  shade: t("Shade"),
  tilt: t("Tilt"),
  stuck: t("Stuck values"),
  unit: t("Wrong unit"),
  night_offset: t("Night offset"),
  spikes: t("Spikes"),
  position: t("Position"),
  reference: t("Not the station's fault"),
};

export const kindName = (kind) => KINDS[kind] ?? kind;

const kinds = (listed) =>
  listed
    .split(", ")
    .map((kind) => kindName(kind).toLowerCase())
    .join(", ");
const decimal = (text) => text.replace(/(\d)\.(\d)/g, "$1,$2");
const region = (name) =>
  name.replace(/^the province of/, "la provincia de").replace(/^Spain$/, "España");

const AGAINST = {
  "the satellite": "al satélite",
  "its neighbours": "a sus vecinas",
  "a clear-sky model": "a un modelo de cielo despejado",
};

const DOUBTS = [
  ["read", "esté mal calibrada"],
  ["have drifted", "tenga una deriva"],
  ["lean", "esté inclinada"],
  ["be shaded", "tenga una sombra"],
  ["", "tenga un fallo"],
];

// The sentences that hold a name or a figure. Those that do not are in `spanish.js`.
const PATTERNS = [
  [
    /^No fault shows against (the satellite|its neighbours|a clear-sky model)( \(.*\))?(?:; a gain error over (\d+) % would)?\.$/,
    (reference, product, gain) =>
      `No se aprecia ningún fallo frente ${AGAINST[reference]}${product ?? ""}` +
      (gain ? `; sí se vería un error de ganancia de más del ${gain} %.` : "."),
  ],
  [
    /^Its light does not belong to its stated position \((.*)\)\.$/,
    (listed) => `Su luz no corresponde a la posición declarada (${kinds(listed)}).`,
  ],
  [
    /^Its faults \((.*)\) put (about|under) (\d+) % of its sunlight wrong(; the corrected.*)?\.$/,
    (listed, how, share, repaired) =>
      `Sus fallos (${kinds(listed)}) falsean ${how === "about" ? "cerca del" : "menos del"} ${share} % de su radiación${repaired ? "; la serie corregida lo repara" : ""}.`,
  ],
  [
    /^Its clock may be (\d+) minutes (late|early), .*$/,
    (minutes, way) =>
      `Puede que su reloj lleve ${minutes} minutos de ${way === "late" ? "retraso" : "adelanto"}, o que las nubes lleguen cada día a las mismas horas; lo aclararían lecturas del amanecer y del anochecer, o un mes más soleado.`,
  ],
  [
    /^It may (\w+ \w+).*; (satellite|a longer).* would settle it\.$/,
    (claim, test) =>
      `Puede que ${DOUBTS.find(([start]) => claim.startsWith(start))[1]}, aunque el tiempo podría explicarlo; lo aclararía ${test === "satellite" ? "un satélite (--satellite)" : "una serie más larga"}.`,
  ],
  [
    /^It has fewer than (\d+) days with steady sunshine\.$/,
    (n) => `Tiene menos de ${n} días de sol estable.`,
  ],
  [
    /^Its readings \((.*) to (.*)\) and estimates \((.*) to (.*)\) do not overlap\.$/,
    (a, b, c, d) =>
      `Sus lecturas (de ${a} a ${b}) y sus estimaciones (de ${c} a ${d}) no se solapan.`,
  ],
  [
    /^It lies more than (\d+) km outside (.*?)(, where most of its network is)?\.(?: (.*) puts it there: lat (.*), lon (.*)\.)?$/,
    (km, place, isGuessed, slip, lat, lon) =>
      `Está a más de ${km} km de ${region(place)}${isGuessed ? ", donde está casi toda su red" : ""}.` +
      (slip ? ` ${t(slip)} quedaría dentro: lat. ${decimal(lat)}; lon. ${decimal(lon)}.` : ""),
  ],
  [
    /^(?:pixels of )?\d.* to .*$/,
    (...groups) =>
      decimal(groups.at(-1))
        .replaceAll(" to ", " a ")
        .replace("pixels of", "píxeles de")
        .replaceAll("W", "O"),
  ],
];

/** A grade's reason, a doubt about a position, why there are no pairs, or an area's name. */
export function sentence(english) {
  if (language !== "es") return english;
  // Doubts follow a grade's reason.
  const parts = english.split(/ (?=It may |Its clock may )/);
  if (parts.length > 1) return parts.map(sentence).join(" ");
  for (const [pattern, spanish] of PATTERNS) {
    const found = pattern.exec(english);
    if (found) return spanish(...found.slice(1), english);
  }
  return t(english);
}

const COMPASS = ["norte", "noreste", "este", "sureste", "sur", "suroeste", "oeste", "noroeste"];
const towards = (azimuth) =>
  `${COMPASS[Math.round(azimuth / 45) % 8]} (azimut ${number(azimuth)}°)`;
const percent = (factor) => `${number(100 * Math.abs(factor - 1))} %`;
const timing = (minutes) =>
  `${number(Math.abs(minutes))} minutos de ${minutes > 0 ? "retraso" : "adelanto"}`;

function referenceName(evidence) {
  const name = evidence.split(", ")[0];
  const known = {
    "clear sky": "un modelo de cielo despejado",
    neighbours: "sus vecinas",
    satellite: "el satélite",
  };
  return known[name] ?? `el satélite (${name})`;
}

// Each continues "Del … al …". The English message tells apart cases with the same fields.
const FINDINGS = {
  clock: ({ size, message }) =>
    `sus lecturas llevan ${timing(size)}; ` +
    (message.includes("daylight saving")
      ? "el cambio coincide con el horario de verano: indique con --tz la zona que sigue su reloj, o ponga el registrador en UTC"
      : "ponga en hora el registrador, o revise la zona horaria (--tz) y qué parte del intervalo marca cada hora (--stamp)"),
  gain: ({ size, evidence, message }) =>
    `con sol mide un ${percent(size)} ${size < 1 ? "menos" : "más"} que ${referenceName(evidence)}` +
    (message.includes("diffuser")
      ? " y pierde luz con el sol bajo, como un sensor hundido o sin difusor; ninguna calibración única lo arregla: use la serie corregida, que sigue la altura del sol, o ponga un sensor mejor"
      : `; ${size < 1 ? "limpie el sensor y, si no basta, " : ""}multiplique su calibración por ${number(1 / size, 2)}`),
  drift: ({ size, evidence }) =>
    `sus lecturas con sol ${size > 0 ? "bajaron" : "subieron"} poco a poco un ${number(Math.abs(size))} % en comparación con ${referenceName(evidence)}; ` +
    (size > 0
      ? "limpie el sensor, y cámbielo si la pérdida sigue"
      : "busque humedad en el sensor o en su cable, y plantas que le den sombra"),
  shade: ({ size, azimuth }) =>
    `pierde el sol directo hacia el ${towards(azimuth)}, lo que le resta el ${number(size, 1)} % de la luz de un cielo despejado; eleve o mueva el sensor, o despeje lo que hay en esa dirección`,
  tilt: ({ size, azimuth, message }) =>
    `mide como un sensor inclinado ${number(size)}° hacia el ${towards(azimuth)}: de más con el sol en ese lado, y de menos en el opuesto; nivélelo` +
    (message.includes("its clock") ? " o, si ya lo está, revise su reloj" : ""),
  stuck: ({ size, message }) =>
    `su valor se quedó fijo mientras el sol se movía, durante ${size >= 1 ? `${number(size, 1)} días` : `${number(24 * size)} horas`}; ` +
    (message.includes("top of its range")
      ? "es el tope de su escala, y necesita un sensor que llegue más alto"
      : "revise el cable, la batería y el enlace de radio del sensor"),
  unit: ({ size, evidence }) =>
    size === null
      ? "sus valores no son irradiancia global; revise qué columna se lee (--column)"
      : `con sol marca ${significant(size)} veces los W/m² según ${referenceName(evidence)}; configure el programa en W/m², o indique la unidad con --unit`,
  night_offset: ({ size }) =>
    `marca ${number(size)} W/m² a oscuras; ajuste el cero del registrador y busque humedad en el cableado`,
  spikes: ({ size, message }) =>
    message.includes("overflow")
      ? `${number(size)} lecturas altas salen negativas porque desbordan el número del registrador; regístrelas en un campo más ancho`
      : `${number(size)} lecturas aisladas superan lo que puede dar el cielo; revise los conectores y el enlace de radio, y busque reflejos`,
  position: ({ size, evidence }) =>
    size === null
      ? `sus días claros y nublados no son los que ve ${referenceName(evidence)}; revise las coordenadas, y que las fechas no tengan el día y el mes cambiados`
      : `sus días corresponden a un lugar a unos ${number(Math.abs(size), 1)}° del declarado; revise las coordenadas, sus signos y la zona horaria`,
  reference({ size, unit, evidence }) {
    if (evidence === "clear sky, neighbours") {
      return size === null
        ? "sus vecinas se apartan del cielo despejado y pueden estar equivocadas a la vez; añada un satélite, o una red de confianza en `trusted`"
        : `con cielo despejado mide un ${percent(size)} menos de lo habitual, y sus vecinas también bajan, como con calima o humo; no es un fallo de la estación`;
    }
    const product = referenceName(evidence);
    if (size === null)
      return `${product} tiene el tiempo de otro lugar; revise la posición para la que se pidió`;
    if (unit === "min")
      return `${product} lleva ${timing(size)} respecto al sol; revise --stamp y --tz en su archivo`;
    return `${product} queda un ${percent(size)} por ${size < 1 ? "debajo" : "encima"} de la estación, a la que otras pruebas dan la razón; aquí fíese más de la estación`;
  },
};

export function findingSentence(finding, first, last) {
  if (language !== "es" || !FINDINGS[finding.kind]) return finding.message;
  if (finding.evidence === "map") {
    return `${sentence(finding.message.replace(/ Check its coordinates\.$/, ""))} Revise sus coordenadas.`;
  }
  const period =
    first === last ? `El ${dateText(first)}` : `Del ${dateText(first)} al ${dateText(last)}`;
  return `${period}, ${FINDINGS[finding.kind](finding)}.`;
}
