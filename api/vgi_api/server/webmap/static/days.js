// A station's table of days by times of day, as `days.py` makes it.

export const DAY_MS = 86_400_000;
// A day's total needs values for this share of its clear-sky energy.
const LEAST_DAYLIGHT = 0.75;

export const isoDate = (time) => new Date(time).toISOString().slice(0, 10);

export class DayTable {
  constructor(days) {
    Object.assign(this, days);
    this.stepMs = 1000 * days.step;
    this.width = DAY_MS / this.stepMs;
    this.outliers = new Set(days.outliers);
    // Date each row by its noon, which falls on the site's own date.
    this.dates = days.midnights.map((midnight) => isoDate(1000 * midnight + DAY_MS / 2));
  }

  has(series) {
    return this[series].some((value) => value !== null);
  }

  row(series, day) {
    return this[series].slice(day * this.width, (day + 1) * this.width);
  }

  startOf(cell) {
    return 1000 * this.midnights[Math.floor(cell / this.width)] + (cell % this.width) * this.stepMs;
  }

  /** A cell's times, with the filled value's interval; that is null where it is as read. */
  intervalOf(cell) {
    const [start, low, high] = [this.startOf(cell), this.low[cell], this.high[cell]];
    return { start, end: start + this.stepMs, low: low ?? null, high };
  }

  /** The days in order, with a null for the first day of each gap and one for its last. */
  calendar() {
    return this.dates.flatMap((date, day) => {
      const [today, next] = [date, this.dates[day + 1]].map(Date.parse);
      const blanks = next - today > DAY_MS ? new Set([today + DAY_MS, next - DAY_MS]) : [];
      return [{ date, day }, ...[...blanks].map((time) => ({ date: isoDate(time), day: null }))];
    });
  }

  /** A day's total in kWh/m², with gaps scaled by the clear sky; null if too much is missing. */
  total(series, day) {
    const [values, clear] = [this.row(series, day), this.row("clear", day)];
    const seen = clear.filter((_, at) => values[at] !== null);
    if (!seen.length || sum(seen) < LEAST_DAYLIGHT * sum(clear)) return null;
    const scale = sum(clear) / sum(seen) || 1;
    return (scale * sum(values) * this.step) / 3.6e6;
  }

  /** Times are in UTC, and irradiances in W/m². */
  csv(isSimulated) {
    const stamp = (time) => new Date(time).toISOString().replace(".000", "");
    const lines = [
      "start,end,ground,satellite,clear_sky,outlier,simulated,filled,filled_low,filled_high",
    ];
    this.ground.forEach((ground, cell) => {
      const [start, satellite] = [this.startOf(cell), this.satellite[cell]];
      const filled = [this.filled, this.low, this.high].map((values) => values[cell] ?? null);
      if (ground === null && satellite === null && filled[0] === null) return;
      const values = [ground, satellite, this.clear[cell], this.outliers.has(cell), isSimulated];
      lines.push([stamp(start), stamp(start + this.stepMs), ...values, ...filled].join());
    });
    return `${lines.join("\n")}\n`;
  }
}

const sum = (values) => values.reduce((total, value) => total + value, 0);
