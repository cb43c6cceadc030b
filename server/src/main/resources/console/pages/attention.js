// What somebody should look at.

import { resuming } from '../acting/deeds.js';
import { buttons } from '../acting/offers.js';
import { unlessIndexing } from '../api.js';
import { h } from '../dom.js';
import { counted, duration } from '../format.js';
import { key } from '../keys.js';
import { address, card, linkTo, name } from '../parts.js';
import { badge } from '../states.js';
import { pauseStory } from './pauses.js';

/** @import { Actor } from '../acting/actor.js' */
/** @import { Deed } from '../acting/deeds.js' */
/** @import { Api } from '../api.js' */
/** @import { Child } from '../dom.js' */
/** @import { GroupState, Job, KindQueue, Pause, Route } from '../messages.js' */
/** @import { Counts } from '../states.js' */
/** @typedef {{label: string, tone: string, text: Child, href: string, deed?: Deed}} Concern */

const QUIET_MS = 5 * 60_000;
const MOST_OF_A_SORT = 5;

/** @param {Actor} actor @param {GroupState} state @param {Counts} counts */
export async function findConcerns({ api, directory }, state, counts) {
  const [routes, workers, queues, holders] = await Promise.all([
    api.rows('route', 'route/'),
    api.list('/workers'),
    unlessIndexing(api.list('/queues')),
    counts.failed > 0 ? keyHolders(api) : [],
  ]);
  const stalled = routes.filter((route) => route.stalled);
  const down = workers.rows.filter((each) => each.status === 'DOWN' && Number(each.leases) > 0);
  const unserved = queues?.rows.filter((queue) => queue.unserved) ?? [];
  /** @type {(Concern|false)[]} */
  const concerns = [
    api.stuck !== '' && {
      label: 'Stuck',
      tone: 'failed',
      text: 'The service is taking no new work for this group.',
      href: address(''),
    },
    counts.failed > 0 && {
      label: 'Failed jobs',
      tone: 'failed',
      text: `${counted(counts.failed, 'job')} will not run again unless retried.`,
      href: address('failures'),
    },
    ...few(holders.map(heldKey), address('jobs', { state: 'FAILED', holds_key: 'true' })),
    ...few(directory.pauses.map(pausedKind), address('queues')),
    ...few(
      unserved.map((queue) => unservedKind(queue, api.nowMs())),
      address('queues'),
    ),
    ...few(stalled.map(stalledRoute), address('rules')),
    down.length > 0 && {
      label: 'Workers down',
      tone: 'warning',
      text: `${counted(down.length, 'worker')} went silent while holding jobs, which return when their leases end.`,
      href: address('workers'),
    },
    quietCoordinator(state),
    Number(state.bufferedOps) > 0 && {
      label: 'Waiting ops',
      tone: 'warning',
      text: `The buffer holds ${counted(state.bufferedOps, 'op')} whose parents have not been applied.`,
      href: address('buffer'),
    },
  ];
  return concerns.filter((concern) => concern !== false);
}

/** @param {Actor} actor @param {Concern[]} concerns */
export function attentionCard(actor, concerns) {
  const items = concerns.map(({ label, tone, text, href, deed }) => {
    const link = h('a', { href, 'aria-label': `View: ${label}` }, 'View');
    const story = h('div.row', {}, h('span', {}, text), deed && buttons(actor, [deed]));
    return h('li', { 'data-key': `${label} ${href}` }, badge(label, tone), story, link);
  });
  const calm = h(
    'li',
    {},
    badge('All clear', 'completed'),
    h('span.muted', {}, 'Nothing has failed, is paused, or lacks a worker.'),
  );
  return card('Needs attention', '', h('ul.concerns', {}, items.length ? items : calm));
}

/**
 * An owner who coordinates only because nobody was named is not expected to be busy.
 * @param {GroupState} state @returns {Concern|false}
 */
export function quietCoordinator({ group, coordinatorQuietMs }) {
  const quietMs = Number(coordinatorQuietMs);
  if (!group.designations.at(-1)?.coordinator || quietMs < QUIET_MS) return false;
  return {
    label: 'Quiet coordinator',
    tone: 'warning',
    text: [
      key(group.coordinator),
      ` has sent nothing for ${duration(quietMs)}. The owner can name another.`,
    ],
    href: address('rules'),
  };
}

/** The search passes failed jobs one by one, so it is made only where a key could be held. @param {Api} api */
async function keyHolders(api) {
  const limits = await api.rows('limit', 'limit/KEY/');
  if (!limits.some((limit) => limit.ordered && !limit.passFailures)) return [];
  const filter = { state: 'failed', holds_key: 'true', order: 'newest', limit: MOST_OF_A_SORT + 1 };
  return (await unlessIndexing(api.get('/jobs', filter)))?.jobs ?? [];
}

/** @param {Concern[]} concerns of one sort @param {string} href where they all are */
function few(concerns, href) {
  const next = concerns[MOST_OF_A_SORT];
  if (!next) return concerns;
  const rest = { label: next.label, tone: next.tone, text: 'There are more.', href };
  return [...concerns.slice(0, MOST_OF_A_SORT), rest];
}

/** @param {Job} job @returns {Concern} */
function heldKey({ jobId, key: jobKey }) {
  return {
    label: 'Key held up',
    tone: 'failed',
    text: [
      'The jobs of key ',
      name(jobKey),
      ' wait until ',
      linkTo('job', jobId),
      ' is retried or skipped.',
    ],
    href: address('job', { id: jobId }),
  };
}

/** @param {Pause} pause @returns {Concern} */
function pausedKind(pause) {
  const href = address('queues', { kind: pause.kind });
  return { label: 'Paused', tone: 'warning', text: pauseStory(pause), href, deed: resuming(pause) };
}

/** @param {KindQueue} queue @param {number} nowMs @returns {Concern} */
function unservedKind({ kind, context, ready, oldestReadyMs }, nowMs) {
  return {
    label: 'No worker',
    tone: 'warning',
    text: [
      'No worker serves ',
      name(kind),
      context && [' in ', name(context)],
      `, which has ${counted(ready, 'job')} ready for up to ${duration(nowMs - Number(oldestReadyMs))}.`,
    ],
    href: address('jobs', { kind, state: 'READY' }),
  };
}

/** @param {Route} route @returns {Concern} */
function stalledRoute({ kind, route }) {
  return {
    label: 'Stalled route',
    tone: 'warning',
    text: [name(kind), ' is routed to ', key(route), ', which is not a member.'],
    href: address('rules'),
  };
}
