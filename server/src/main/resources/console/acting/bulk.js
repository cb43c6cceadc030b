// Changes every job that a filter chooses. It counts them, waits to be confirmed, and then sends one
// op at a time, each for up to 1,000 jobs.

import { errorOf, patiently } from '../api.js';
import { cancelJob, retryJob, skipJob } from './actions.js';
import { publish } from './signing.js';

/** @import { Api } from '../api.js' */
/** @import { Directory } from '../directory.js' */
/** @import { Ability, Outcome } from '../messages.js' */
/** @import { Phase } from './actions.js' */
/** @import { BrowserKey } from './keystore.js' */
/**
 * `filter` has the listing's parameters. `estimate` is shown where the jobs are too many to count.
 * @typedef {{
 *   verb: keyof typeof VERBS, filter: Record<string, string>, states: Phase[], estimate?: number,
 *   causeInWords?: string
 * }} BulkChange
 */

const OP_ACTIONS = 1_000;
const MOST_COUNTED = 20_000;
const MOST_REFUSALS = 3;
const MOVED_ON = ['UNKNOWN_JOB', 'JOB_NOT_AS_EXPECTED', 'JOB_HOLDS_NO_KEY'];
/** What says the same where the rules take no conditions. */
const MOVED_ON_UNCONDITIONALLY = ['JOB_FINISHED', 'JOB_NOT_RETRYABLE'];

/**
 * Cancelling goes newest first, so that it lets no later job of a key or graph start. Retrying goes
 * oldest first, so that no job of an ordered key overtakes another.
 * @satisfies {Record<string, {ability: Ability, done: string, order: string, action: typeof retryJob}>}
 */
export const VERBS = {
  Retry: { ability: 'RETRY', done: 'retried', order: 'oldest', action: retryJob },
  Cancel: { ability: 'CANCEL', done: 'cancelled', order: 'newest', action: cancelJob },
  Skip: { ability: 'CANCEL', done: 'skipped', order: 'oldest', action: skipJob },
};

export class BulkRun {
  /** @type {'counting'|'counted'|'running'|'ended'} */ phase = 'counting';
  /** The jobs listed so far that the key may change. */ found = 0;
  changed = 0;
  movedOn = 0;
  refused = 0;
  /** Left out, as the key may not change them. */ forbidden = 0;
  /** Left out, as only their graphs can be run again. */ tasks = 0;
  /** @type {Set<string>} */ refusals = new Set();
  stopped = false;
  fault = '';
  /** Whether the listing goes on. */ more = true;
  #pageToken = '';
  /** @type {string[]} */ #unsent = [];

  /**
   * @param {Api} api @param {BrowserKey} key @param {Directory} directory
   * @param {BulkChange} change @param {() => void} moved
   */
  constructor(api, key, directory, change, moved) {
    this.api = api;
    this.key = key;
    this.change = change;
    this.moved = moved;
    this.rights = directory.rightsOf(key.did);
    this.onlyIf = directory.operable ? change.states : undefined;
  }

  /** The jobs that it counts are the ones that it will change, so one that fails later is left. */
  async count() {
    await this.#during('counting', 'counted', async () => {
      while (this.more && this.found < MOST_COUNTED && !this.stopped) await this.#list();
    });
  }

  async run() {
    if (this.phase !== 'counted') return;
    await this.#during('running', 'ended', async () => {
      while ((this.more || this.#unsent.length) && !this.stopped) {
        if (this.#unsent.length) await this.#send(this.#unsent.splice(0, OP_ACTIONS));
        else await this.#list();
      }
    });
  }

  /** An op that is under way still counts. */
  stop() {
    this.stopped = true;
    this.moved();
  }

  /** @param {BulkRun['phase']} phase @param {BulkRun['phase']} next @param {() => Promise<void>} work */
  async #during(phase, next, work) {
    this.phase = phase;
    this.moved();
    try {
      await work();
      this.phase = next;
    } catch (error) {
      this.fault = errorOf(error).message;
      this.phase = 'ended';
    }
    this.moved();
  }

  async #list() {
    const { verb, filter, states } = this.change;
    const { ability, order } = VERBS[verb];
    const query = { ...filter, state: states.join(), order, limit: OP_ACTIONS };
    const page = await patiently(() =>
      this.api.get('/jobs', { ...query, page_token: this.#pageToken }),
    );
    for (const job of page.jobs) {
      if (verb === 'Retry' && job.graphId) {
        this.tasks++;
      } else if (this.rights.may(ability, job)) {
        this.found++;
        this.#unsent.push(job.jobId);
      } else {
        this.forbidden++;
      }
    }
    this.#pageToken = page.nextPageToken;
    this.more = page.nextPageToken !== '';
    this.moved();
  }

  /** @param {string[]} jobIds */
  async #send(jobIds) {
    if (!jobIds.length) return;
    const { action } = VERBS[this.change.verb];
    const actions = jobIds.map((id) => action(id, this.onlyIf));
    const { status, detail, outcomes } = await publish(this.api, this.key, actions);
    if (status === 'REJECTED' && !outcomes.length) throw new Error(detail);
    // The tasks of large graphs can take more work than one op may do.
    /** @type {string[]} */
    const tooMuch = [];
    jobIds.forEach((id, index) => {
      const outcome = outcomes[index] ?? { reason: 'NONE', detail: '' };
      if (outcome.reason === 'QUOTA_REACHED' && jobIds.length > 1) tooMuch.push(id);
      else this.#note(outcome);
    });
    this.moved();
    await this.#send(tooMuch.splice(0, tooMuch.length >> 1));
    await this.#send(tooMuch);
  }

  /** @param {Outcome} outcome */
  #note({ reason, detail }) {
    if (reason === 'NONE') {
      this.changed++;
    } else if ([...MOVED_ON, ...(this.onlyIf ? [] : MOVED_ON_UNCONDITIONALLY)].includes(reason)) {
      this.movedOn++;
    } else {
      this.refused++;
      if (detail && this.refusals.size < MOST_REFUSALS) this.refusals.add(detail);
    }
  }
}
