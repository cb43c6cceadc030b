import { command } from '../commands.js';
import { h } from '../dom.js';
import { duration, number } from '../format.js';
import { key } from '../keys.js';
import { card, empty, heading, linkTo, muted, name, pager, table, when } from '../parts.js';
import { badge, stateBar } from '../states.js';

/** @import { Graph } from '../messages.js' */
/** @import { Page } from '../pages.js' */

const PAGE_GRAPHS = 50;

/** @type {Page} */
export function graphsPage({ api, query }) {
  return async () => {
    const { rows, next } = await api.list('/graphs', {}, PAGE_GRAPHS, query.page);
    return () => [
      heading('Graphs', 'Runs of task graphs, newest first.'),
      card('', '', graphTable(rows)),
      pager('graphs', query, next),
    ];
  };
}

/** @param {Graph} graph */
export function graphBadge({ state }) {
  return state === 'RUNNING' ? badge(state, 'claimed') : badge(state);
}

/** How long it has run, or did run. @param {Graph} graph */
export function runTime({ createdAtMs, finishedAtMs }) {
  return duration((Number(finishedAtMs) || Date.now()) - Number(createdAtMs));
}

/** Says how to go on with a run that cannot be rerun in place. @param {Graph} graph */
export function rerunAdvice({ state, reserved, file }) {
  if (!reserved || state === 'RUNNING' || state === 'COMPLETED') return undefined;
  return h(
    'p.muted.advice',
    {},
    'This run had workers of its own. To go on, run ',
    file ? name(file) : 'its file',
    ' again where it ran: finished tasks come from the cache.',
  );
}

/** @param {Graph[]} graphs */
function graphTable(graphs) {
  return table(
    graphs,
    (graph) => graph.graphId,
    {
      Graph: (graph) => linkTo('graph', graph.graphId),
      File: ({ file }) => (file ? name(file) : muted('–')),
      State: graphBadge,
      Progress: ({ tasks, completed, cached, failed, cancelled, skipped }) => {
        const pending = tasks - completed - cached - failed - cancelled - skipped;
        return stateBar({ pending, claimed: 0, completed, cached, failed, cancelled, skipped });
      },
      '#Succeeded': (graph) =>
        `${number(graph.completed + graph.cached)} of ${number(graph.tasks)}`,
      'Scheduled by': (graph) => key(graph.scheduler),
      '#Run time': runTime,
      '#Started': (graph) => when(graph.createdAtMs),
    },
    empty(
      'No graphs yet',
      'Run a graph file to watch its tasks here.',
      command('muster run --help'),
    ),
  );
}
