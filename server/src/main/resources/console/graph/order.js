// The order in which a run's tasks ran.

import { h } from '../dom.js';
import { duration, number } from '../format.js';
import { key } from '../keys.js';
import { card, linkTo, muted, table } from '../parts.js';
import { jobBadge } from '../states.js';

/** @import { Graph, TaskRow } from '../messages.js' */

const PAGE_TASKS = 25;

/**
 * Returns the tasks that a worker took and that have ended, by the entry of the log that ended each.
 * @param {TaskRow[]} tasks by rank, which settles ties with parents first
 */
export function inOrderOfRunning(tasks) {
  return tasks
    .filter(({ job }) => job.claimer && job.state !== 'CLAIMED')
    .sort((a, b) => Number(a.job.sequence) - Number(b.job.sequence));
}

/**
 * @param {Graph} graph @param {TaskRow[]} ran @param {number} from
 * @param {(from: number) => void} turnTo
 */
export function orderCard(graph, ran, from, turnTo) {
  if (!ran.length) return undefined;
  const last = Math.floor((ran.length - 1) / PAGE_TASKS) * PAGE_TASKS;
  const first = Math.min(from, last);
  const rows = ran
    .slice(first, first + PAGE_TASKS)
    .map((task, at) => ({ ...task, place: first + at + 1 }));
  const turn = (/** @type {string} */ label, /** @type {number} */ to) =>
    h(
      'button',
      { onclick: () => turnTo(to), disabled: to === first || to < 0 || to > last },
      label,
    );
  return card(
    'Order of running',
    `By when each ended: ${number(first + 1)} to ${number(first + rows.length)} of ${number(ran.length)}`,
    table(rows, (task) => task.name, {
      Place: ({ place }) => muted(number(place)),
      Task: ({ job, name }) => linkTo('job', job.jobId, name),
      State: ({ job }) => h('span.whole', {}, jobBadge(job)),
      Worker: ({ job }) => key(job.claimer),
      '#Ended after': ({ job }) => duration(Number(job.finishedAtMs) - Number(graph.createdAtMs)),
    }),
    last > 0 &&
      h(
        'nav.pager.body',
        { 'aria-label': 'Pages' },
        turn('First', 0),
        turn('Earlier', first - PAGE_TASKS),
        turn('Later', first + PAGE_TASKS),
        turn('Last', last),
      ),
  );
}
