// @ts-check
// The player's clock, written as `draw/play/clock.py` writes it, and how it advances.

const HOUR_SECONDS = 3600;
const DAY_SECONDS = 24 * HOUR_SECONDS;
const ELAPSED = "elapsed";
const SHORTEST_TAIL = 0.3; // seconds on the screen
const LIVELY = 0.25; // of the greatest activity
const LONGEST_LULL = 1.5; // seconds on the screen in which nothing shows

/**
 * A function that writes a moment, such as "Tue 1 Dec 2020 14:05 UTC".
 * @param {string} zone
 * @param {number} span A short one shows seconds, and a long one only the date.
 * @returns {(moment: number) => string}
 */
export function clockWriter(zone, span) {
  if (zone === ELAPSED) {
    return (moment) => {
      const days = Math.floor(moment / DAY_SECONDS);
      return `${days ? `${days} d ` : ""}${new Date(moment * 1000).toISOString().slice(11, 19)} ${ELAPSED}`;
    };
  }
  const { format, name } = formatIn(zone);
  return (moment) => {
    const part = Object.fromEntries(format.formatToParts(moment * 1000).map(({ type, value }) => [type, value]));
    const seconds = span > 3 * HOUR_SECONDS ? "" : `:${part.second}`;
    const time = span > 365 * DAY_SECONDS ? "" : ` ${part.hour}:${part.minute}${seconds}`;
    return `${part.weekday} ${part.day} ${part.month} ${part.year}${time} ${name}`;
  };
}

/**
 * In UTC, if the browser does not know the zone.
 * @param {string} timeZone
 * @returns {{ format: Intl.DateTimeFormat, name: string }}
 */
function formatIn(timeZone) {
  const date = /** @type {const} */ ({ weekday: "short", day: "numeric", month: "short", year: "numeric" });
  const time = /** @type {const} */ ({ hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" });
  try {
    return { format: new Intl.DateTimeFormat("en-US", { ...date, ...time, timeZone }), name: timeZone };
  } catch {
    return formatIn("UTC");
  }
}

/** A tail's length in the data's seconds: long enough to be seen at this speed. @param {number} tail @param {number} speed */
export const tailAt = (tail, speed) => Math.max(tail, SHORTEST_TAIL * speed);

/**
 * Where playing begins: data that starts at night would open on an empty map.
 * @param {{ start: number, end: number, activity: number[] }} playback
 */
export function openingMoment({ start, end, activity }) {
  const lively = LIVELY * Math.max(...activity);
  return start + ((end - start) * activity.findIndex((count) => count >= lively)) / activity.length;
}

/**
 * The moment after some seconds on the screen. A long lull is cut short, and the end leads back to the start.
 * @param {{ start: number, end: number }} span
 * @param {number} moment @param {number} speed @param {number} seconds
 * @param {number} sight When anything next shows.
 */
export function advanced({ start, end }, moment, speed, seconds, sight = moment) {
  const next = Math.max(moment, Math.min(sight, end) - LONGEST_LULL * speed) + speed * seconds;
  return next > end ? start + ((next - end) % (end - start)) : next;
}
