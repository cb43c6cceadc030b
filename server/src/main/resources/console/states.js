// How the states of jobs are named, counted and coloured.

import { h, svg } from './dom.js';
import { number, titled } from './format.js';

/** @import { Counted, Job, KindCounts } from './messages.js' */
/** @typedef {Record<Counted, number>} Counts */

/** In the order of a job's life. @type {Counted[]} */
export const STATES = [
  'pending',
  'claimed',
  'completed',
  'cached',
  'failed',
  'cancelled',
  'skipped',
];

/** In the order in which a progress bar fills. @type {Counted[]} */
const FILLING = ['completed', 'cached', 'failed', 'cancelled', 'skipped', 'claimed', 'pending'];

/** @param {string} label @param {string} tone a state whose colour and mark it takes */
export function badge(label, tone = label.toLowerCase()) {
  return h(`span.badge.${tone}`, {}, titled(label));
}

/** @param {Job} job */
export function jobBadge(job) {
  const hold = job.state === 'PENDING' && job.hold !== 'NOT_HELD' && titled(job.hold).toLowerCase();
  const note = job.holdsKey ? 'holds its key' : hold;
  return [badge(job.state), note && h('small.muted', {}, ` ${note}`)];
}

/** @param {(state: Counted) => number} count @returns {Counts} */
export function countsBy(count) {
  return /** @type {Counts} */ (Object.fromEntries(STATES.map((state) => [state, count(state)])));
}

/** @param {KindCounts[]} kinds */
export function totals(kinds) {
  return countsBy((state) => total(kinds, state));
}

/** Puts the two parts of pending that are counted apart after it. @param {Counted[]} states */
export function withParts(states) {
  return states.flatMap((state) =>
    state === 'pending' ? /** @type {const} */ ([state, 'ready', 'delayed']) : [state],
  );
}

/**
 * Ready and delayed jobs are among the pending.
 * @param {KindCounts[]} kinds @param {Counted|'ready'|'delayed'} state
 */
export function total(kinds, state) {
  return kinds.reduce((sum, kind) => sum + Number(kind[state] ?? 0), 0);
}

/** @param {Counts} counts */
export function sumOf(counts) {
  return STATES.reduce((sum, state) => sum + counts[state], 0);
}

/** A bar with each state's share. @param {Counts} counts */
export function stateBar(counts) {
  const present = FILLING.filter((state) => counts[state] > 0);
  const label = present.map((state) => `${number(counts[state])} ${state}`).join(', ');
  let x = 0;
  const shares = present.map((state) => {
    const share = svg(`rect.${state}`, { x, width: counts[state], height: 1 });
    x += counts[state];
    return share;
  });
  const frame = { viewBox: `0 0 ${x || 1} 1`, preserveAspectRatio: 'none', role: 'img' };
  return svg('svg.bar', frame, svg('title', {}, label), shares);
}
