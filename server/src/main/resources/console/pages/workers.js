import { personsRights } from '../acting/offers.js';
import { command } from '../commands.js';
import { h } from '../dom.js';
import { number } from '../format.js';
import { key } from '../keys.js';
import { card, empty, heading, muted, name, pager, table, when } from '../parts.js';
import { badge } from '../states.js';

/** @import { WorkerHealth } from '../messages.js' */
/** @import { Page } from '../pages.js' */

const PAGE_WORKERS = 200;
const TONES = new Map([
  ['LIVE', 'completed'],
  ['SUSPECT', 'warning'],
  ['DOWN', 'failed'],
]);

/** @type {Page} */
export function workersPage({ api, actor, query }) {
  return async () => {
    const { rows, next } = await api.list('/workers', {}, PAGE_WORKERS, query.page);
    return () => [
      heading(
        'Workers',
        'Health is advice, from how regularly a key’s ops arrive and how many of its jobs have failed in a row. Only a lease’s end takes a job away.',
      ),
      card('', '', workerTable(rows, personsRights(actor).may('CLAIM', { kind: 'hello' }))),
      pager('workers', query, next),
    ];
  };
}

/** @param {WorkerHealth[]} workers @param {boolean} mayWork */
function workerTable(workers, mayWork) {
  const start = mayWork && command('muster worker --kind hello --exec cat');
  return table(
    workers,
    (worker) => worker.did,
    {
      Worker: (worker) => key(worker.did),
      Health: ({ status }) => badge(status, TONES.get(status) ?? 'pending'),
      Host: ({ hosts }) =>
        hosts.length ? hosts.map((host) => h('div', {}, name(host))) : muted('–'),
      Kinds: ({ kinds, moreKinds }) => [
        kinds.map((kind) => h('span.chip', {}, name(kind))),
        moreKinds && muted('and more'),
      ],
      '#Jobs held': (worker) => number(worker.leases),
      '#Failures in a row': (worker) => worker.consecutiveFailures || muted('–'),
      '#Suspicion (phi)': (worker) => number(worker.phi),
      '#Last seen': (worker) => when(worker.lastSeenMs),
    },
    empty('No workers seen', 'A worker appears when it first asks for jobs.', start),
  );
}
