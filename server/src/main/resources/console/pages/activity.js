// Keeps a moving window of throughput, queue depth and waiting time, reading each event only once.

import { tabs } from '../parts.js';

/** @import { Api } from '../api.js' */
/** @import { KindActivity } from '../messages.js' */

/**
 * A `skipped` span lacks events that the service had no time to read.
 * @typedef {{startMs: number, skipped: boolean}} Span
 * @typedef {{started: number, totalWaitMs: number, longestWaitMs: number}} Waits
 * @typedef {Span & Waits & {
 *   succeeded: number, failed: number,
 *   kinds: Map<string, Waits & {pendingChange: number, pendingRise: number}>
 * }} Bucket
 * @typedef {Span & Waits & {pending: number, mostPending: number}} KindBucket
 */

const BUCKETS = 60;
const MINUTES = new Map([
  ['1h', 60],
  ['24h', 24 * 60],
]);

/** @param {string} page @param {Record<string, string>} query */
export function windowTabs(page, query) {
  return tabs(page, query, 'last', [
    ['', '5 min'],
    ['1h', '1 hour'],
    ['24h', '24 hours'],
  ]);
}

export class ActivityWindow {
  /** Oldest first. @type {Bucket[]} */
  buckets = [];
  nowMs = 0;
  #cursor = '';

  /** @param {string} [last] what the tabs have chosen */
  constructor(last = '') {
    this.bucketMs = ((MINUTES.get(last) ?? 5) * 60_000) / BUCKETS;
  }

  /** @param {Api} api */
  async advance(api) {
    const reply = await api.get('/activity', { bucket_ms: this.bucketMs, cursor: this.#cursor });
    const readUntilMs = this.nowMs;
    const known = new Map(this.buckets.map((bucket) => [bucket.startMs, bucket]));
    const added = new Map(reply.buckets.map((bucket) => [Number(bucket.startMs), bucket]));
    this.#cursor = reply.cursor;
    this.nowMs = Number(reply.serverTimeMs);
    const firstMs = this.nowMs - (this.nowMs % this.bucketMs) - (BUCKETS - 1) * this.bucketMs;
    this.buckets = Array.from({ length: BUCKETS }, (_, index) => {
      const startMs = firstMs + index * this.bucketMs;
      const [old, more] = [known.get(startMs), added.get(startMs)];
      /** @type {Bucket['kinds']} */
      const kinds = old?.kinds ?? new Map();
      for (const part of more?.kinds ?? []) {
        const before = kinds.get(part.kind);
        const pendingChange = (before?.pendingChange ?? 0) + part.pendingChange;
        const pendingRise = Math.max(
          before?.pendingRise ?? 0,
          (before?.pendingChange ?? 0) + part.pendingRise,
        );
        kinds.set(part.kind, { ...waits(before, part), pendingChange, pendingRise });
      }
      const inGap = startMs < Number(reply.skippedUntilMs) && startMs + this.bucketMs > readUntilMs;
      return {
        startMs,
        succeeded: (old?.succeeded ?? 0) + (more?.succeeded ?? 0),
        failed: (old?.failed ?? 0) + (more?.failed ?? 0),
        ...waits(old, more),
        kinds,
        skipped: inGap || Boolean(old?.skipped),
      };
    });
  }

  /**
   * Works out one kind's pending jobs at the end of each span, back from the number now. That stops
   * at a skipped span.
   * @param {string} kind @param {number} pending @returns {KindBucket[]}
   */
  ofKind(kind, pending) {
    let unknown = false;
    const newestFirst = this.buckets.toReversed().map(({ startMs, skipped, kinds }) => {
      const part = kinds.get(kind);
      const atStart = pending - (part?.pendingChange ?? 0);
      const known = (/** @type {number} */ jobs) => (unknown ? 0 : Math.max(0, jobs));
      const depth = {
        pending: known(pending),
        mostPending: known(atStart + (part?.pendingRise ?? 0)),
      };
      const bucket = { startMs, skipped: unknown, ...waits(part), ...depth };
      pending = atStart;
      unknown ||= skipped;
      return bucket;
    });
    return newestFirst.reverse();
  }
}

/** @param {Waits} [old] @param {Pick<KindActivity, keyof Waits>} [more] @returns {Waits} */
function waits(old, more) {
  return {
    started: (old?.started ?? 0) + (more?.started ?? 0),
    totalWaitMs: (old?.totalWaitMs ?? 0) + Number(more?.totalWaitMs ?? 0),
    longestWaitMs: Math.max(old?.longestWaitMs ?? 0, Number(more?.longestWaitMs ?? 0)),
  };
}
