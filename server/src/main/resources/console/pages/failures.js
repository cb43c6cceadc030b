// Failed jobs, grouped by cause.

import { deedOnFilter, deedOnKind } from '../acting/deeds.js';
import { buttons, commands } from '../acting/offers.js';
import { h } from '../dom.js';
import { counted, number, printable } from '../format.js';
import { address, card, empty, heading, kindLink, linkTo, muted, tabs, when } from '../parts.js';
import { total } from '../states.js';
import { pauseBanners } from './pauses.js';

/** @import { Actor } from '../acting/actor.js' */
/** @import { Api } from '../api.js' */
/** @import { Cause, KindCounts } from '../messages.js' */
/** @import { Page } from '../pages.js' */
/** @typedef {'failed'|'delayed'} State */

const MOST_PAGES = 5;
const PAGE_CAUSES = 1_000;
const MOST_SHOWN = 50;
/** Grouping reads every job, so it is done again only when the counts move, or after this long. */
const REGROUP_MS = 15_000;

/** @type {Page} */
export function failuresPage({ api, actor, query }) {
  const state = query.state === 'delayed' ? 'delayed' : 'failed';
  let grouped = { causes: /** @type {Cause[]} */ ([]), whole: true };
  let groupedAt = { counts: '', ms: 0 };
  return async () => {
    const { rows: kinds } = await api.list('/kinds');
    const counts = kinds.map((row) => row[state]).join();
    if (counts !== groupedAt.counts || Date.now() - groupedAt.ms > REGROUP_MS) {
      grouped = await group(api, state);
      groupedAt = { counts, ms: Date.now() };
    }
    const { causes, whole } = grouped;
    const jobs = counted(
      causes.reduce((sum, cause) => sum + Number(cause.count), 0),
      'job',
    );
    const summary = `${whole ? jobs : `The newest ${jobs}`}, with ${counted(causes.length, 'cause')}.`;
    return () => [
      heading(
        'Failures',
        `${summary} A # stands for any number or id.`,
        tabs('failures', query, 'state', [
          ['', ['Failed', h('span.count', {}, number(total(kinds, 'failed')))]],
          ['delayed', 'To be tried again'],
        ]),
      ),
      pauseBanners(actor),
      causes.slice(0, MOST_SHOWN).map((cause) => causeCard(actor, cause, state, whole, kinds)),
      causes.length > MOST_SHOWN && muted(`The commonest ${MOST_SHOWN} causes are shown.`),
      !causes.length &&
        card(
          '',
          '',
          empty(state === 'failed' ? 'No failed jobs' : 'No job waits to be tried again'),
        ),
    ];
  };
}

/** Adds up the pages, commonest cause first. @param {Api} api @param {State} state */
async function group(api, state) {
  /** @type {Map<string, Cause>} */
  const causes = new Map();
  let next = '';
  for (let pages = 0; pages === 0 || (next && pages < MOST_PAGES); pages++) {
    const page = await api.get('/failures', { state, limit: PAGE_CAUSES, page_token: next });
    for (const cause of page.causes) {
      const known = causes.get(cause.causeId);
      if (known) known.count = String(Number(known.count) + Number(cause.count));
      else causes.set(cause.causeId, cause);
    }
    next = page.nextPageToken;
  }
  const byCount = [...causes.values()].sort((a, b) => Number(b.count) - Number(a.count));
  return { causes: byCount, whole: !next };
}

/**
 * @param {Actor} actor @param {Cause} cause @param {State} state
 * @param {boolean} whole whether its count covers all the jobs @param {KindCounts[]} kinds
 */
function causeCard(actor, { causeId, kind, summary, count, example }, state, whole, kinds) {
  const filter = { kind, cause: causeId };
  const verb = state === 'failed' ? 'Retry' : 'Cancel';
  const subjects = [example, ...kinds.filter((row) => row.kind === kind && Number(row[state]))];
  const estimate = whole ? Number(count) : undefined;
  const onlyByGraph = verb === 'Retry' && example.graphId !== '';
  const deeds = [
    deedOnKind(actor.directory, kind),
    ...(onlyByGraph
      ? []
      : [
          deedOnFilter(
            { verb, filter, states: [state], estimate, causeInWords: summary },
            subjects,
          ),
        ]),
  ];
  const listing = address('jobs', { ...filter, state: state.toUpperCase() });
  return h(
    `section.card.failure.${state === 'failed' ? 'failed' : 'warning'}`,
    { 'data-key': causeId },
    h(
      'a.amount',
      { href: listing },
      h('strong', {}, number(count)),
      count === '1' ? 'job' : 'jobs',
    ),
    h(
      'div',
      {},
      h('h2', {}, h('bdi.name', {}, printable(summary) || 'No detail was given')),
      muted(kindLink(kind), ' · newest is ', linkTo('job', example.jobId)),
      Number(example.finishedAtMs) > 0 && muted(', failed ', when(example.finishedAtMs)),
      example.graphId && muted(', a task of ', linkTo('graph', example.graphId)),
    ),
    buttons(actor, deeds),
    h(
      'details',
      {},
      h(
        'summary',
        {},
        commands(actor, deeds).length ? 'Its whole error, and commands' : 'Its whole error',
      ),
      example.error && h('pre', {}, printable(example.error, '\r\n\t')),
      commands(actor, deeds),
    ),
  );
}
