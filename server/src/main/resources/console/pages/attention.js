// What somebody should look at.

import { h } from '../dom.js';
import { counted, duration } from '../format.js';
import { key } from '../keys.js';
import { address, card, name } from '../parts.js';
import { badge } from '../states.js';

/** @import { Api } from '../api.js' */
/** @import { Child } from '../dom.js' */
/** @import { GroupState, Route } from '../messages.js' */
/** @import { Counts } from '../states.js' */
/** @typedef {{label: string, tone: string, text: Child, href: string}} Concern */

const QUIET_MS = 5 * 60_000;
const MOST_ROUTES = 5;

/** @param {Api} api @param {GroupState} state @param {Counts} counts */
export async function findConcerns(api, state, counts) {
  const [routes, workers] = await Promise.all([api.rows('route', 'route/'), api.list('/workers')]);
  const stalled = routes.filter((route) => route.stalled);
  const down = workers.rows.filter((each) => each.status === 'DOWN' && Number(each.leases) > 0);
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
      href: address('jobs', { state: 'FAILED' }),
    },
    ...stalled.slice(0, MOST_ROUTES).map(stalledRoute),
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

/** @param {Concern[]} concerns */
export function attentionCard(concerns) {
  const items = concerns.map(({ label, tone, text, href }) => {
    const link = h('a', { href, 'aria-label': `View: ${label}` }, 'View');
    return h('li', { 'data-key': label }, badge(label, tone), h('span', {}, text), link);
  });
  const calm = h(
    'li',
    {},
    badge('All clear', 'completed'),
    h('span.muted', {}, 'No failed jobs, stalled routes or waiting ops.'),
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

/** @param {Route} route @returns {Concern} */
function stalledRoute({ kind, route }) {
  return {
    label: 'Stalled route',
    tone: 'warning',
    text: [name(kind), ' is routed to ', key(route), ', which is not a member.'],
    href: address('rules'),
  };
}
