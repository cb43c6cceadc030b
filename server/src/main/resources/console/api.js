// One group over the HTTP API.

/** @import { Answers, Listed, Replies, Rows } from './messages.js' */
/** @import { Session } from './session.js' */
/** @typedef {Record<string, string|number>} Query */

const TIMEOUT_MS = 30_000;
const PAGE_ROWS = 1_000;
const REQUESTS_PER_LIST = 20;
const MOST_ROWS = 10_000;
const TRIES = 6;
const PAUSE_MS = 1_500;

/** A request that failed. Status 0 means that no reply came. */
export class Problem extends Error {
  /** @param {number} status @param {string} code @param {string} message */
  constructor(status, code, message) {
    super(message);
    this.status = status;
    this.code = code;
  }

  /** Whether the same request may succeed later. */
  mayPass() {
    return [0, 429, 502, 503, 504].includes(this.status);
  }
}

/** @param {unknown} thrown */
export function errorOf(thrown) {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

/**
 * Repeats a request through a short outage.
 * @template T
 * @param {() => Promise<T>} request @returns {Promise<T>}
 */
export async function patiently(request) {
  for (let tries = 1; ; tries++) {
    try {
      return await request();
    } catch (error) {
      if (tries === TRIES || !(error instanceof Problem && error.mayPass())) throw error;
      await new Promise((wake) => setTimeout(wake, PAUSE_MS));
    }
  }
}

/**
 * Gives nothing while the service indexes a group's jobs afresh, as it does after a restore.
 * @template T
 * @param {Promise<T>} reply
 */
export function unlessIndexing(reply) {
  return reply.catch((error) => {
    if (error instanceof Problem && error.code === 'NOT_CAUGHT_UP') return undefined;
    throw error;
  });
}

export class Api {
  /** Why the group's partition stands still, as of the last reply. It is empty if all is well. */
  stuck = '';
  #leastSequence = '';
  #clockOffsetMs = 0;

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
    return /** @type {Replies[P]} */ (await this.#read(path, query));
  }

  /**
   * @template {keyof Answers} P
   * @param {P} path @param {Uint8Array<ArrayBuffer>} body @param {Query} query
   * @returns {Promise<Answers[P]>}
   */
  async post(path, body, query = {}) {
    return /** @type {Answers[P]} */ (await this.#fetch(path, query, body));
  }

  /** Makes later reads show an entry, whichever instance they reach. @param {string} sequence */
  readAtLeast(sequence) {
    this.#leastSequence = sequence;
  }

  /** The service's time, whatever the browser's clock says. It is up to a second behind. */
  nowMs() {
    return Date.now() + this.#clockOffsetMs;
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
      const page = await this.#read(path, { ...query, limit: size, page_token: next });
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

  /** @param {string} path @param {Query} query */
  #read(path, query) {
    return this.#fetch(path, { ...query, min_sequence: this.#leastSequence });
  }

  /**
   * @param {string} path @param {Query} query @param {Uint8Array<ArrayBuffer>} [posted]
   * @returns {Promise<Record<string, unknown>>}
   */
  async #fetch(path, query, posted) {
    const url = new URL(`${this.server}/v1/groups/${this.session.groupId}${path}`);
    for (const [name, value] of Object.entries(query)) {
      if (value !== '') url.searchParams.set(name, String(value));
    }
    const reply = await fetch(url, {
      method: posted ? 'POST' : 'GET',
      body: posted,
      headers: {
        Authorization: `Bearer ${this.session.token}`,
        Accept: 'application/json',
        ...(posted && { 'Content-Type': 'application/x-protobuf' }),
      },
      cache: 'no-store',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch(() => {
      throw new Problem(0, 'UNREACHABLE', `the service at ${this.server} does not answer`);
    });
    this.stuck = reply.headers.get('Muster-Stuck') ?? '';
    this.#clockOffsetMs = Date.parse(reply.headers.get('Date') ?? '') - Date.now() || 0;
    const body = await reply.json().catch(() => undefined);
    if (reply.ok && body) return body;
    const message = body?.message ?? `the reply, with status ${reply.status}, is not the service's`;
    throw new Problem(reply.status, body?.code ?? 'UNREADABLE', message);
  }
}
