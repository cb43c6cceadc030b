import { deedOnFilter } from '../acting/deeds.js';
import { buttons, commands } from '../acting/offers.js';
import { unlessIndexing } from '../api.js';
import { matches } from '../directory.js';
import { h } from '../dom.js';
import { number, printable, titled } from '../format.js';
import { key, withKeysAndTimes } from '../keys.js';
import { address, card, empty, heading, kindLink, linkTo, muted } from '../parts.js';
import { pager, table, tabs, when } from '../parts.js';
import { STATES, jobBadge, sumOf, total, totals, withParts } from '../states.js';
import { filterForm, filterOf } from './filters.js';
import { noJobsYet } from './overview.js';
import { pauseBanners } from './pauses.js';

/** @import { Phase } from '../acting/actions.js' */
/** @import { BulkChange } from '../acting/bulk.js' */
/** @import { Api, Query } from '../api.js' */
/** @import { Child } from '../dom.js' */
/** @import { Job, KindCounts } from '../messages.js' */
/** @import { Page } from '../pages.js' */
/** @typedef {Job & {errorSummary: string}} ListedJob */

const PAGE_JOBS = 50;
/** Each can pass 20,000 jobs that do not match. */
const REQUESTS_PER_PAGE = 5;

/** @type {Page} */
export function jobsPage({ api, actor, directory, query }) {
  const filter = filterOf(query);
  const state = query.state?.toLowerCase() ?? '';
  const counted = !Object.values({ ...filter, kind: '' }).some(Boolean);
  return async () => {
    const listing = (/** @type {string} */ order) =>
      listJobs(api, { ...filter, state, order }, PAGE_JOBS, query.page);
    const [asked, { rows: all }] = await Promise.all([
      unlessIndexing(listing(query.order || 'newest')),
      api.list('/kinds'),
    ]);
    const { jobs, next } = asked ?? (await listing('id'));
    const kinds = all.filter((row) => matches(filter.kind, row.kind));
    /** @param {string} value @param {string} label @param {number} count @returns {[string, Child]} */
    const choice = (value, label, count) => [
      value,
      [label, counted && h('span.count', {}, number(count))],
    ];
    const nothing = next
      ? empty(
          'No match so far',
          'The search goes on in the next page. By id, a prefix is found at once.',
        )
      : empty('No jobs match', h('a', { href: address('jobs') }, 'Show all jobs'));
    const onePage = !next && !query.page;
    const deeds = bulkDeeds(filter, state, kinds, counted, onePage ? jobs : undefined);
    const pauses = directory.pauses.filter((pause) =>
      kinds.some(({ kind }) => matches(pause.kind, kind)),
    );
    return () => [
      heading(
        'Jobs',
        asked
          ? 'Open one to see why it is where it is.'
          : 'By id, until the service has indexed them by age.',
        buttons(actor, deeds),
      ),
      pauseBanners(actor, pauses),
      filterForm(
        query,
        all.map((row) => row.kind),
        api.nowMs(),
      ),
      tabs('jobs', query, 'state', [
        choice('', 'All', sumOf(totals(kinds))),
        ...withParts(STATES).map((each) =>
          choice(each.toUpperCase(), titled(each), total(kinds, each)),
        ),
      ]),
      card('', '', jobTable(jobs, all.length ? nothing : noJobsYet(actor))),
      pager('jobs', query, next),
      commands(actor, deeds),
    ];
  };
}

/** @param {Api} api @param {Query} filter @param {number} most */
export async function listJobs(api, filter, most, next = '') {
  /** @type {ListedJob[]} */
  const jobs = [];
  for (let request = 0; request < REQUESTS_PER_PAGE; request++) {
    const query = { ...filter, summaries: 'true', limit: most - jobs.length, page_token: next };
    const page = await api.get('/jobs', query);
    jobs.push(
      ...page.jobs.map((job, at) => ({ ...job, errorSummary: page.errorSummaries[at] ?? '' })),
    );
    next = page.nextPageToken;
    if (!next || jobs.length >= most) break;
  }
  return { jobs, next };
}

/** @param {ListedJob[]} jobs @param {Element} [ifEmpty] */
export function jobTable(jobs, ifEmpty, label = (/** @type {Job} */ job) => job.jobId) {
  const whole = table(
    jobs,
    (job) => job.jobId,
    {
      Job: (job) => linkTo('job', job.jobId, label(job)),
      Kind: (job) => kindLink(job.kind),
      State: (job) => h('span.whole', {}, jobBadge(job)),
      Worker: (job) => (job.claimer ? key(job.claimer) : muted('–')),
      '#Attempt': (job) => job.attempt || muted('–'),
      Note: (job) => h('bdi.note', { title: printable(job.errorSummary) }, noteOn(job)),
      '#Created': (job) => when(job.createdAtMs),
    },
    ifEmpty,
  );
  return h('div.jobs', {}, whole);
}

/**
 * Nothing is offered for a listing with no filter.
 * @param {Record<string, string>} filter @param {string} state @param {KindCounts[]} kinds
 * @param {boolean} counted whether the counts by kind answer the filter
 * @param {Job[]} [jobs] all that it chooses, if they are few
 */
function bulkDeeds(filter, state, kinds, counted, jobs) {
  if (!state && !Object.values(filter).some(Boolean)) return [];
  /** @type {[BulkChange['verb'], Phase[], Phase[]][]} a verb, the states that it takes, its default */
  const verbs = [
    ['Retry', ['failed', 'cancelled'], ['failed']],
    filter.holds_key
      ? ['Skip', ['failed'], ['failed']]
      : ['Cancel', ['pending', 'ready', 'delayed', 'claimed'], ['pending', 'claimed']],
  ];
  return verbs.flatMap(([verb, takes, byDefault]) => {
    const states = state ? takes.filter((each) => each === state) : byDefault;
    const count = (/** @type {KindCounts[]} */ rows) =>
      states.reduce((sum, each) => sum + total(rows, each), 0);
    const taken = jobs?.filter(
      (job) =>
        (state ? states.length > 0 : states.some((each) => each === job.state.toLowerCase())) &&
        !(verb === 'Retry' && job.graphId),
    );
    const estimate = taken?.length ?? (counted ? count(kinds) : undefined);
    const subjects = taken ?? kinds.filter((row) => count([row]) > 0);
    return [deedOnFilter({ verb, filter, states, estimate }, subjects)];
  });
}

/** @param {ListedJob} job */
function noteOn({ state, progress, hold, runAtMs, errorSummary }) {
  if (state === 'CLAIMED' && progress) return printable(`${progress.percent}% ${progress.note}`);
  if (state === 'CANCELLED') return withKeysAndTimes(errorSummary);
  if (hold !== 'DELAYED') return printable(errorSummary);
  return ['due ', when(runAtMs), errorSummary && ` · ${printable(errorSummary)}`];
}
