// Keeps a run's tasks fresh, and asks again only for the pages of them that can still change.

/** @import { Api } from '../api.js' */
/** @import { Graph, TaskRow } from '../messages.js' */

const PAGE_TASKS = 1_000;

export class TaskList {
  /** By rank. @type {TaskRow[]} */
  rows = [];
  /** By the token that asks for each. @type {Map<string, {rows: TaskRow[], next: string}>} */
  #pages = new Map();
  #loadedAt = '';
  #createdAtMs = '';

  /**
   * Returns whether it read anything.
   * @param {Api} api @param {Graph} graph @param {string} sequence the group's
   */
  async catchUp(api, { graphId, state, createdAtMs, finishedAtMs }, sequence) {
    // A finished graph's tasks change only if it is retried.
    const at = state === 'RUNNING' ? sequence : `${state} ${finishedAtMs}`;
    if (at === this.#loadedAt) return false;
    if (createdAtMs !== this.#createdAtMs) this.#pages.clear();
    this.#createdAtMs = createdAtMs;
    /** @type {TaskRow[]} */
    const rows = [];
    let token = '';
    do {
      let page = this.#pages.get(token);
      if (!page?.rows.every(({ job }) => job.state === 'COMPLETED' || job.state === 'CACHED')) {
        page = await api.list('/graph/tasks', { id: graphId }, PAGE_TASKS, token);
        this.#pages.set(token, page);
      }
      rows.push(...page.rows);
      token = page.next;
    } while (token);
    this.rows = rows;
    this.#loadedAt = at;
    return true;
  }
}
