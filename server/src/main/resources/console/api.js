// Reads one group over the HTTP API.

/** @import { Listed, Replies, Rows } from './messages.js' */
/** @import { Session } from './session.js' */
/** @typedef {Record<string, string|number>} Query */

const TIMEOUT_MS = 30_000;
const PAGE_ROWS = 1_000;
const REQUESTS_PER_LIST = 20;
const MOST_ROWS = 10_000;

/** A request that failed. Status 0 means that no reply came. */
export class Problem extends Error {
  /** @param {number} status @param {string} code @param {string} message */
  constructor(status, code, message) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

export class Api {
  /** Why the group's partition stands still, as of the last reply. It is empty if all is well. */
  stuck = '';

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    // Relative to the page, so that a proxy may serve both under a path of its own.
    this.server = new URL('..', location.href).href.replace(/\/$/, '');
  }

  /**
   * @template {keyof Replies} P
   * @param {P} path @param {Query} query @returns {Promise<Replies[P]>}
   */
  async get(path, query = {}) {
    return /** @type {Replies[P]} */ (await this.#fetch(path, query));
  }

  /**
   * Lists up to `limit` rows. `next` is the page token for the rest, or empty at the end.
   * @template {keyof Listed} P
   * @param {P} path @param {Query} query
   * @returns {Promise<{rows: Listed[P][], next: string}>}
   */
  async list(path, query = {}, limit = MOST_ROWS, next = '') {
    /** @type {Listed[P][]} */
    const rows = [];
    for (let request = 0; request < REQUESTS_PER_LIST; request++) {
      const size = Math.min(PAGE_ROWS, limit - rows.length);
      const page = await this.#fetch(path, { ...query, limit: size, page_token: next });
      rows.push(...(Object.values(page).find(Array.isArray) ?? []));
      next = String(page.nextPageToken);
      if (!next || rows.length >= limit) break;
    }
    return { rows, next };
  }

  /**
   * Lists the group's rows of one sort.
   * @template {keyof Rows} S
   * @param {S} sort @param {string} prefix @returns {Promise<Rows[S][]>}
   */
  async rows(sort, prefix) {
    const { rows } = await this.list('/rows', { prefix });
    return rows.map((row) => /** @type {Rows[S]} */ (row[sort]));
  }

  /** @param {string} path @param {Query} query @returns {Promise<Record<string, unknown>>} */
  async #fetch(path, query) {
    const url = new URL(`${this.server}/v1/groups/${this.session.groupId}${path}`);
    for (const [name, value] of Object.entries(query)) {
      if (value !== '') url.searchParams.set(name, String(value));
    }
    const reply = await fetch(url, {
      headers: { Authorization: `Bearer ${this.session.token}`, Accept: 'application/json' },
      cache: 'no-store',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch(() => {
      throw new Problem(0, 'UNREACHABLE', `the service at ${this.server} does not answer`);
    });
    this.stuck = reply.headers.get('Muster-Stuck') ?? '';
    const body = await reply.json().catch(() => undefined);
    if (reply.ok && body) return body;
    const message = body?.message ?? `the reply, with status ${reply.status}, is not the service's`;
    throw new Problem(reply.status, body?.code ?? 'UNREADABLE', message);
  }
}
