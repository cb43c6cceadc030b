import { personsRights } from '../acting/offers.js';
import { command } from '../commands.js';
import { h } from '../dom.js';
import { counted, number, titled } from '../format.js';
import { address, card, empty, heading, kindLink, muted, name, table } from '../parts.js';
import { STATES, badge, stateBar, sumOf, total, totals, withParts } from '../states.js';
import { ActivityWindow, windowTabs } from './activity.js';
import { attentionCard, findConcerns } from './attention.js';
import { activityCharts } from './charts.js';

/** @import { Actor } from '../acting/actor.js' */
/** @import { Counted, KindCounts } from '../messages.js' */
/** @import { Page } from '../pages.js' */

const MOST_KINDS = 50;

/** @type {Counted[]} */
const ALWAYS_SHOWN = ['pending', 'claimed', 'completed', 'failed'];

/** @type {Page} */
export function overviewPage({ api, actor, query }) {
  const activity = new ActivityWindow(query.last);
  return async (state) => {
    const { rows: kinds } = await api.list('/kinds');
    const counts = totals(kinds);
    const [concerns] = await Promise.all([
      findConcerns(actor, state, counts),
      activity.advance(api),
    ]);
    const shown = STATES.filter((each) => ALWAYS_SHOWN.includes(each) || counts[each] > 0);
    return () => [
      heading(
        'Overview',
        `${counted(sumOf(counts), 'job')} of ${counted(new Set(kinds.map((row) => row.kind)).size, 'kind')}`,
        windowTabs('', query),
      ),
      h(
        'div.tiles',
        {},
        shown.map((each) => tile(each, kinds)),
      ),
      attentionCard(actor, concerns),
      h('div.halves', {}, activityCharts(activity)),
      kindsCard(kinds, shown, noJobsYet(actor)),
    ];
  };
}

/** @param {Counted} state @param {KindCounts[]} kinds */
function tile(state, kinds) {
  const parts = `${number(total(kinds, 'ready'))} ready, ${number(total(kinds, 'delayed'))} delayed`;
  const href = address('jobs', { state: state.toUpperCase() });
  return h(
    'a.card.tile',
    { href, 'data-key': state },
    badge(state),
    h('strong', {}, number(total(kinds, state))),
    state === 'pending' && total(kinds, state) > 0 && h('small', {}, parts),
  );
}

/** @param {KindCounts[]} kinds @param {Counted[]} states @param {Element} ifEmpty */
function kindsCard(kinds, states, ifEmpty) {
  const size = (/** @type {KindCounts} */ row) => sumOf(totals([row]));
  const largest = kinds.toSorted((a, b) => size(b) - size(a)).slice(0, MOST_KINDS);
  const counts = withParts(states).map((state) => [
    `#${titled(state)}`,
    (/** @type {KindCounts} */ row) => {
      const href = address('jobs', { kind: row.kind, state: state.toUpperCase() });
      return Number(row[state]) ? h('a.quiet', { href }, number(total([row], state))) : muted('–');
    },
  ]);
  return card(
    'Jobs by kind',
    largest.length < kinds.length && `The largest ${MOST_KINDS} of ${number(kinds.length)}`,
    table(
      kinds.filter((row) => largest.includes(row)),
      (row) => `${row.kind}\0${row.context}`,
      {
        Kind: (row) => [kindLink(row.kind), row.context && muted(' in ', name(row.context))],
        Progress: (row) => stateBar(totals([row])),
        ...Object.fromEntries(counts),
      },
      ifEmpty,
    ),
  );
}

/** @param {Actor} actor */
export function noJobsYet(actor) {
  if (!personsRights(actor).may('SCHEDULE', { kind: 'hello' })) {
    return empty('No jobs yet', 'Those that your key may read will appear here.');
  }
  const first = command('muster submit hello --payload world');
  return empty('No jobs yet', 'Submit one, and watch it appear here.', first);
}
