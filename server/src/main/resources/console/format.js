// Numbers, times and users' text as people read them.

const NUMBER = new Intl.NumberFormat('en', { maximumFractionDigits: 1 });
const CLOCK = new Intl.DateTimeFormat('en', { timeStyle: 'medium', hourCycle: 'h23' });
const DAY = new Intl.DateTimeFormat('en', { dateStyle: 'medium' });

/** @type {[string, number][]} */
const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1_000],
];

/** Control characters, and those that reorder the text around them. */
export const UNPRINTABLE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/** @param {number|string} value */
export function number(value) {
  return NUMBER.format(Number(value));
}

/** @param {number|string} count @param {string} noun */
export function counted(count, noun) {
  return `${number(count)} ${noun}${Number(count) === 1 ? '' : 's'}`;
}

/** @param {number} ms */
export function duration(ms) {
  const [unit, size] = UNITS.find(([, each]) => ms >= each) ?? ['ms', 1];
  const amount = Math.max(0, ms) / size;
  return `${number(amount < 10 && size > 1 ? amount : Math.round(amount))} ${unit}`;
}

/** @param {number} ms */
export function relative(ms) {
  const seconds = Math.round((ms - Date.now()) / 1_000);
  if (seconds === 0) return 'just now';
  const span = duration(Math.abs(seconds) * 1_000);
  return seconds > 0 ? `in ${span}` : `${span} ago`;
}

/** Local time, with the date unless it is today. @param {number} ms */
export function clock(ms) {
  const day = DAY.format(ms);
  return day === DAY.format(Date.now()) ? CLOCK.format(ms) : `${day}, ${CLOCK.format(ms)}`;
}

/** `NOT_HELD` becomes `Not held`. @param {string} constant */
export function titled(constant) {
  return constant.charAt(0).toUpperCase() + constant.slice(1).toLowerCase().replaceAll('_', ' ');
}

/** Spells out the characters that could make one name look like another. @param {string} text */
export function printable(text, spared = '') {
  return text.replace(UNPRINTABLE, (char) =>
    spared.includes(char) ? char : `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** @param {string} text @param {number} length */
export function shortened(text, length) {
  const chars = [...text];
  if (chars.length <= length) return text;
  const head = Math.floor((length - 1) / 2);
  return `${chars.slice(0, head).join('')}…${chars.slice(head + 1 - length).join('')}`;
}

/** Makes one of the service's messages a sentence. @param {string} text */
export function sentence(text) {
  return `${text.startsWith('did:') ? text : text.charAt(0).toUpperCase() + text.slice(1)}.`;
}
