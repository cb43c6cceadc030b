// Draws a laid-out graph, and from then on touches only the tasks that change. A chosen task and its
// relatives are drawn again above a veil, so that choosing one of 10,000 restyles none of the rest.

import { svg } from '../dom.js';
import { counted, printable, shortened, titled } from '../format.js';
import { edgesOf, pathOf } from './edges.js';

/** @import { Attributes } from '../dom.js' */
/** @import { TaskRow } from '../messages.js' */
/** @import { Edge } from './edges.js' */
/** @import { Layout, Place } from './layout.js' */

const CHAR_WIDTH = 6.7;
const MOST_TRACED = 1_000;

let drawings = 0;

export class Drawing {
  /** @type {Layout|undefined} */ #layout;
  /** @type {Edge[]} */ #edges = [];
  /** By rank. @type {Map<number, {task: TaskRow, element: Element}>} */ #drawn = new Map();
  #selected = -1;
  #trace = svg('g');

  /** @param {(rank: number) => void} select @param {Attributes[string]} onkeydown */
  constructor(select, onkeydown) {
    const onclick = (/** @type {MouseEvent} */ { target }) =>
      select(
        Number(/** @type {Element} */ (target).closest('.task')?.getAttribute('data-key') ?? -1),
      );
    const label = 'Task graph. Arrow keys choose a task, and Enter opens it.';
    const roles = { tabindex: 0, role: 'application', 'aria-label': label };
    this.element = svg('svg', { 'data-key': ++drawings, ...roles, onclick, onkeydown });
  }

  /** @param {Layout} layout @param {TaskRow[]} tasks @param {number} selected */
  update(layout, tasks, selected) {
    let changed = selected !== this.#selected;
    if (layout !== this.#layout) this.#begin(layout);
    for (const task of tasks) {
      const [place, old] = [layout.places.get(task.rank), this.#drawn.get(task.rank)];
      if (!place || (old?.task.job.state === task.job.state && old.task.job.hold === task.job.hold))
        continue;
      const element = node(task, place, '');
      if (old) old.element.replaceWith(element);
      else this.#trace.before(element);
      this.#drawn.set(task.rank, { task, element });
      changed = true;
    }
    this.#selected = selected;
    if (changed) this.#trace.replaceChildren(...this.#traced(layout));
  }

  /** @param {Layout} layout */
  #begin(layout) {
    this.#layout = layout;
    this.#edges = edgesOf(layout);
    this.#drawn.clear();
    const captions = layout.bands.map(({ depth, top, places }) =>
      svg(
        'text.band',
        { y: top + 10 },
        `Depth ${depth}`,
        svg('tspan', { x: 0, dy: 14 }, counted(places.length, 'task')),
      ),
    );
    this.element.setAttribute('width', String(layout.width));
    this.element.setAttribute('height', String(layout.height));
    const edges = svg('path.edges', { d: pathOf(layout, this.#edges) });
    this.element.replaceChildren(edges, this.#trace, svg('g', {}, captions));
  }

  /** @param {Layout} layout */
  #traced(layout) {
    const selected = this.#selected;
    if (!layout.places.has(selected)) return [];
    const edges = this.#edges.filter((edge) => edge.some(({ task }) => task.rank === selected));
    const shown = edges.slice(0, MOST_TRACED);
    const related = new Set([selected, ...shown.flat().map(({ task }) => task.rank)]);
    const nodes = [...related].flatMap((rank) => {
      const [place, task] = [layout.places.get(rank), this.#drawn.get(rank)?.task];
      return place && task ? [node(task, place, rank === selected ? '.selected' : '.related')] : [];
    });
    const veil = svg('rect.veil', { width: layout.width, height: layout.height });
    const lines = svg('path.traced', { d: pathOf(layout, shown) });
    // With relatives left out, a veil would pass them off as strangers.
    return [...(shown.length === edges.length ? [veil] : []), lines, ...nodes];
  }
}

/** @param {TaskRow} task @param {Place} place @param {string} emphasis */
function node({ name, rank, job }, { x, y, width, height, labelled }, emphasis) {
  // Failed tiles are round, so that they stand out without colour too.
  const rx = labelled ? 6 : job.state === 'FAILED' ? height / 2 : 2.5;
  const looks = [job.state.toLowerCase(), job.hold === 'BLOCKED' && 'blocked', labelled && 'box'];
  return svg(
    `g.task.${looks.filter(Boolean).join('.')}${emphasis}`,
    { 'data-key': rank },
    svg('title', {}, `${printable(name)}: ${titled(job.state)}`),
    svg('rect', { x: x - width / 2, y: y - height / 2, width, height, rx }),
    labelled &&
      svg('text', { x, y }, shortened(printable(name), Math.floor((width - 10) / CHAR_WIDTH))),
  );
}
