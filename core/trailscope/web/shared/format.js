// @ts-check
// Numbers, times and names as text.

/** Two decimals and a true minus sign. @param {number} value */
export const signed = (value) => value.toFixed(2).replace("-", "−");

/** With commas between thousands, to significant digits. @param {number} value */
export const grouped = (value, digits = 15) => value.toLocaleString("en", { maximumSignificantDigits: digits });

/** A thousand metres or more are given in kilometres. @param {number} value @param {string} unit */
export function lengthText(value, unit) {
  return unit === "m" && value >= 1000 ? `${grouped(value / 1000, 3)} km` : `${grouped(value, 3)} ${unit}`;
}

/** @param {string} text @param {number} most */
export const shorten = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/** Seconds since 1970 as ISO 8601, in UTC. @param {number} seconds */
export const timeText = (seconds) => new Date(Math.round(seconds) * 1000).toISOString().replace(".000", "");

/** ISO 8601 as seconds since 1970. A time without a zone is UTC, not the browser's own. @param {string} text */
export function secondsOf(text) {
  const zoneless = text.includes("T") && !/T.*(Z|[+-]\d\d:?\d\d)$/.test(text);
  return Date.parse(zoneless ? `${text}Z` : text) / 1000;
}
