import { deedsOnGraph } from '../acting/deeds.js';
import { buttons, commands } from '../acting/offers.js';
import { around, h } from '../dom.js';
import { counted, number } from '../format.js';
import { Drawing } from '../graph/drawing.js';
import { layOut, neighbour } from '../graph/layout.js';
import { inOrderOfRunning, orderCard } from '../graph/order.js';
import { TaskList } from '../graph/tasks.js';
import { key } from '../keys.js';
import { address, card, heading, linkTo, muted, name, searchBox } from '../parts.js';
import { STATES, badge, countsBy, jobBadge } from '../states.js';
import { graphBadge, rerunAdvice, runTime } from './graphs.js';
import { jobTable, listJobs } from './jobs.js';

/** @import { Layout } from '../graph/layout.js' */
/** @import { TaskRow } from '../messages.js' */
/** @import { Page } from '../pages.js' */
/** @import { ListedJob } from './jobs.js' */

const MOST_LISTED = 25;
/** What the page's and the card's padding, and a scroll bar, take from the main area. */
const MARGINS = 106;
const WIDTH = { least: 560, most: 1_400 };

/** @type {Page} */
export function graphPage({ api, actor, query: { id = '' }, redraw }) {
  const list = new TaskList();
  /** @type {TaskRow[]} */
  let tasks = [];
  /** @type {Layout|undefined} */
  let layout;
  /** @type {ListedJob[]} */
  let notable = [];
  let orderFrom = 0;
  let selected = -1;
  let missed = '';

  const select = (/** @type {number} */ rank, searchedInVain = '') => {
    [selected, missed] = [rank, searchedInVain];
    redraw();
    document.querySelector('.task.selected')?.scrollIntoView({ block: 'nearest' });
  };
  const find = (/** @type {string} */ text) => {
    const matches = tasks.filter((task) => task.name.toLowerCase().includes(text.toLowerCase()));
    const match = matches.find((task) => task.rank > selected) ?? matches[0];
    select(match?.rank ?? -1, match ? '' : text);
  };
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    const task = layout?.places.get(selected)?.task;
    if (event.key === 'Escape') select(-1);
    if (event.key === 'Enter' && task) location.assign(address('job', { id: task.job.jobId }));
    if (!event.key.startsWith('Arrow') || event.altKey || !layout) return;
    event.preventDefault();
    select(neighbour(layout, selected, event.key));
  };
  const turnTo = (/** @type {number} */ from) => {
    orderFrom = from;
    redraw();
  };
  const drawing = new Drawing(select, onkeydown);
  const tasksIn = async (/** @type {string} */ state) => {
    if (!tasks.some(({ job }) => job.state === state)) return [];
    const { jobs } = await listJobs(api, { prefix: `${id}/`, state }, MOST_LISTED);
    return jobs.filter((job) => job.graphId === id);
  };

  return async ({ sequence }) => {
    const graph = await api.get('/graph', { id });
    if (await list.catchUp(api, graph, sequence)) {
      tasks = list.rows;
      notable = (await Promise.all(['FAILED', 'CLAIMED'].map(tasksIn)))
        .flat()
        .slice(0, MOST_LISTED);
    }
    const counts = countsBy((state) => {
      const wanted = state.toUpperCase();
      return tasks.filter(({ job }) => job.state === wanted).length;
    });
    const unlisted = counts.failed + counts.claimed > MOST_LISTED;
    const ran = inOrderOfRunning(tasks);
    const deeds = deedsOnGraph(graph, tasks.length === graph.tasks);
    return () => {
      const room = (document.getElementById('main')?.clientWidth ?? 0) - MARGINS;
      const width = Math.min(WIDTH.most, Math.max(WIDTH.least, room));
      if (layout?.width !== width || layout.places.size !== tasks.length)
        layout = layOut(tasks, width);
      drawing.update(layout, tasks, selected);
      const legend = STATES.filter((state) => counts[state]).map((state) =>
        h('span.whole', { 'data-key': state }, badge(state), ` ${number(counts[state])}`),
      );
      return [
        heading(
          [name(id), ' ', graphBadge(graph)],
          [
            `${counted(graph.tasks, 'task')}, ${graph.policy.toLowerCase()}, ${runTime(graph)}, scheduled by `,
            key(graph.scheduler),
            graph.file && [' from ', name(graph.file)],
          ],
          searchBox('Find a task', find),
          buttons(actor, deeds),
        ),
        h(
          'section.card.graph',
          {},
          h(
            'header',
            {},
            h('div', { role: 'status' }, caption(tasks, selected, missed)),
            h('div.row', {}, legend),
          ),
          around('div.scroll', drawing.element),
        ),
        notable.length > 0 &&
          card(
            'Failed and running tasks',
            unlisted && `The first ${MOST_LISTED} of ${number(counts.failed + counts.claimed)}`,
            jobTable(notable, undefined, (job) => job.jobId.slice(id.length + 1)),
          ),
        commands(actor, deeds),
        rerunAdvice(graph),
        orderCard(graph, ran, orderFrom, turnTo),
      ];
    };
  };
}

/** @param {TaskRow[]} tasks @param {number} selected @param {string} missed */
function caption(tasks, selected, missed) {
  if (missed) return muted('No task has ', name(missed), ' in its name.');
  const task = tasks.find(({ rank }) => rank === selected);
  if (!task) return muted('Click a task, or use the arrow keys, to trace its edges.');
  const children = tasks.filter(({ parentRanks }) => parentRanks.includes(selected)).length;
  const edges = ` needs ${counted(task.parentRanks.length, 'task')}, feeds ${number(children)}`;
  return [linkTo('job', task.job.jobId, task.name), ' ', jobBadge(task.job), muted(edges)];
}
