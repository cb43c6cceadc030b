// Each kind's queue: how deep it is and has been, and how long its jobs wait.

import { deedOnKind } from '../acting/deeds.js';
import { buttons } from '../acting/offers.js';
import { unlessIndexing } from '../api.js';
import { matches } from '../directory.js';
import { h } from '../dom.js';
import { duration, number } from '../format.js';
import { address, card, empty, heading, kindLink, muted, searchBox } from '../parts.js';
import { badge, total } from '../states.js';
import { ActivityWindow, windowTabs } from './activity.js';
import { queuePlots } from './charts.js';
import { noJobsYet } from './overview.js';
import { pausesCard } from './pauses.js';

/** @import { Actor } from '../acting/actor.js' */
/** @import { KindCounts, KindQueue } from '../messages.js' */
/** @import { Page } from '../pages.js' */

const MOST_KINDS = 20;

/** @type {Page} */
export function queuesPage({ api, actor, query }) {
  const activity = new ActivityWindow(query.last);
  const { kind: pattern = '' } = query;
  return async () => {
    const [{ rows: counts }, queues] = await Promise.all([
      api.list('/kinds'),
      unlessIndexing(api.list('/queues')),
      activity.advance(api),
    ]);
    /** @type {Map<string, KindCounts[]>} */
    const kinds = new Map();
    for (const row of counts.filter(({ kind }) => matches(pattern, kind))) {
      kinds.set(row.kind, [...(kinds.get(row.kind) ?? []), row]);
    }
    const unfinished = (/** @type {KindCounts[]} */ rows) =>
      total(rows, 'pending') + total(rows, 'claimed');
    // Chosen by depth and shown by name, so that no button moves as the queues change.
    const shown = [...kinds]
      .sort(([, a], [, b]) => unfinished(b) - unfinished(a))
      .slice(0, MOST_KINDS)
      .sort(([a], [b]) => a.localeCompare(b));
    const filter = (/** @type {string} */ text) =>
      location.assign(address('queues', { ...query, kind: text.trim() }));
    return () => [
      heading(
        'Queues',
        kinds.size > MOST_KINDS
          ? `The deepest ${MOST_KINDS} of ${number(kinds.size)} kinds.`
          : 'How many jobs of each kind wait, and for how long.',
        searchBox('Kind, or gpu.*', filter, { value: pattern }),
        windowTabs('queues', query),
      ),
      pausesCard(actor),
      shown.map(([kind, rows]) => {
        const ready = queues?.rows.filter((queue) => queue.kind === kind) ?? [];
        return queueCard(actor, kind, rows, ready, activity);
      }),
      !shown.length && card('', '', counts.length ? empty('No kind matches') : noJobsYet(actor)),
    ];
  };
}

/**
 * @param {Actor} actor @param {string} kind @param {KindCounts[]} counts one for each context
 * @param {KindQueue[]} queues @param {ActivityWindow} activity
 */
function queueCard(actor, kind, counts, queues, activity) {
  const figure = (/** @type {'ready'|'delayed'|'claimed'|'failed'} */ state) => {
    const href = address('jobs', { kind, state: state.toUpperCase() });
    return h('a.quiet', { href }, h('strong', {}, number(total(counts, state))), ` ${state}`);
  };
  const oldestMs = Math.min(...queues.map((queue) => Number(queue.oldestReadyMs)));
  return h(
    'section.card.queue',
    { 'data-key': kind },
    h(
      'div.about',
      {},
      h(
        'div.row',
        {},
        h('h2', {}, kindLink(kind)),
        actor.directory.pauseOf(kind) && badge('Paused', 'warning'),
        queues.some((queue) => queue.unserved) && badge('No worker', 'warning'),
      ),
      h(
        'div.row.figures',
        {},
        figure('ready'),
        figure('delayed'),
        figure('claimed'),
        figure('failed'),
      ),
      queues.length > 0 &&
        muted(`The oldest has been due for ${duration(actor.api.nowMs() - oldestMs)}.`),
      buttons(actor, [deedOnKind(actor.directory, kind)]),
    ),
    queuePlots(activity.ofKind(kind, total(counts, 'pending'))),
  );
}
