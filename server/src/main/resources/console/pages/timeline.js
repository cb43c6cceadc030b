// One job's history: each change, the lease that it began or ended, and the signed op behind it.

import { h } from '../dom.js';
import { clock, counted, duration, number, printable, titled } from '../format.js';
import { key, shortId, withKeysAndTimes } from '../keys.js';
import { card, empty, name, when } from '../parts.js';

/** @import { Api } from '../api.js' */
/** @import { Child } from '../dom.js' */
/** @import { Job, TimelineEntry } from '../messages.js' */

const MOST_STEPS = 500;
/** After this many requests in a row that do not reach the job's latest change, the user decides. */
const UNASKED_REQUESTS = 8;
const ROUTINE = ['RENEWED', 'PROGRESSED'];

export class Timeline {
  /** A run of renewals and progress reports is one step. @type {(TimelineEntry & {count: number})[]} */
  #steps = [];
  #dropped = 0;
  #cursor = '';
  #gone = '';
  #readSequence = '';
  #unfinishedRequests = 0;

  /** @param {Api} api @param {string} jobId @param {() => void} reload */
  constructor(api, jobId, reload) {
    this.api = api;
    this.jobId = jobId;
    this.reload = reload;
  }

  /** Reads the next stretch of the log, if the job has changed. @param {Job} job */
  async catchUp(job) {
    if (job.sequence === this.#readSequence || this.#unfinishedRequests >= UNASKED_REQUESTS) return;
    const reply = await this.api.get('/job/timeline', { id: this.jobId, cursor: this.#cursor });
    for (const entry of reply.entries) {
      const last = this.#steps.at(-1);
      const repeats = last && [last, entry].every(({ change }) => ROUTINE.includes(change.cause));
      if (repeats) this.#steps.pop();
      this.#steps.push({ ...entry, count: repeats ? last.count + 1 : 1 });
    }
    this.#dropped += this.#steps.splice(0, this.#steps.length - MOST_STEPS).length;
    this.#cursor = reply.cursor;
    this.#gone ||= reply.gone;
    this.#unfinishedRequests = reply.more ? this.#unfinishedRequests + 1 : 0;
    if (reply.more) this.reload();
    else this.#readSequence = job.sequence;
  }

  card() {
    const steps = this.#steps.map((step, index) => item(step, this.#steps[index - 1]));
    const resume = () => {
      this.#unfinishedRequests = 1;
      this.reload();
    };
    const rest =
      this.#unfinishedRequests >= UNASKED_REQUESTS
        ? [
            'The rest lies further on in a long log. ',
            h('button', { onclick: resume }, 'Keep reading'),
          ]
        : 'Reading the log…';
    return card(
      'Timeline',
      this.#dropped > 0 && `Without the first ${counted(this.#dropped, 'step')}`,
      steps.length > 0 &&
        this.#gone !== '' &&
        h('p.body.muted', {}, `Its start is lost: ${this.#gone}.`),
      steps.length > 0 && h('ol.timeline', {}, steps),
      this.#unfinishedRequests > 0
        ? h('p.body.muted', {}, rest)
        : !steps.length &&
            empty('No history', 'The events topic no longer holds this job’s entries.'),
    );
  }
}

/** @param {TimelineEntry & {count: number}} step @param {TimelineEntry} [before] */
function item(step, before) {
  const { change, logTimeMs, sequence, count } = step;
  const [tone, ...story] = tell(step);
  const gapMs = Number(logTimeMs) - Number(before?.logTimeMs ?? logTimeMs);
  return h(
    `li.${tone}`,
    { 'data-cause': change.cause },
    h(
      'div.story',
      {},
      ...story,
      count > 1 && h('span.muted', {}, ` (last of ${number(count)} updates)`),
    ),
    h('div.at', {}, when(logTimeMs, clock), gapMs > 0 && h('small', {}, `+${duration(gapMs)}`)),
    h(
      'div.proof',
      {},
      `Entry ${number(sequence)}`,
      change.opId && [', op ', shortId(change.opId), ' signed by ', key(change.author)],
      change.delegationId && [' under delegation ', shortId(change.delegationId)],
    ),
  );
}

/** @param {TimelineEntry} entry @returns {[tone: string, ...story: Child[]]} */
function tell({ change: { cause, job, formerClaimer }, logTimeMs, errorSummary }) {
  const bold = (/** @type {string} */ text) => h('strong', {}, text);
  const holder = key(job.claimer || formerClaimer);
  const lease = ` for ${duration(Number(job.leaseDeadlineMs) - Number(job.claimedAtMs))}`;
  const delayMs = Number(job.runAtMs) - Number(logTimeMs);
  const error =
    errorSummary && h('bdi.cause', { title: printable(errorSummary) }, printable(errorSummary));
  const afterwards =
    job.state === 'PENDING'
      ? `, next try ${delayMs > 0 ? `in ${duration(delayMs)}` : 'at once'}`
      : ', no retry follows';
  const state = job.state.toLowerCase();
  switch (cause) {
    case 'SCHEDULED':
      return ['pending', bold('Scheduled'), delayMs > 0 && ` to run in ${duration(delayMs)}`];
    case 'GRANTED':
      return [state, bold(`Attempt ${job.attempt}`), ' leased to ', holder, lease];
    case 'RENEWED':
      return [state, bold('Lease renewed'), lease];
    case 'PROGRESSED':
      return [
        state,
        bold('Progress'),
        ` ${job.progress?.percent ?? 0}% `,
        name(job.progress?.note ?? ''),
      ];
    case 'COMPLETED':
      return [
        state,
        bold(job.state === 'CACHED' ? 'Taken from the cache' : 'Completed'),
        ' by ',
        holder,
      ];
    case 'FAILED':
      return ['failed', bold(`Attempt ${job.attempt} failed`), afterwards, error];
    case 'EXPIRED':
      return ['warning', bold('Lease expired'), ' on ', holder, afterwards];
    case 'YIELDED':
      return [state, bold('Given back'), ' by ', holder];
    case 'RELEASED':
      return ['warning', bold('Released'), ' from ', holder, ', which lost the right to hold it'];
    case 'CANCELLED':
      return [state, bold('Cancelled'), withKeysAndTimes(errorSummary.replace(/^cancelled/, ''))];
    case 'HELD':
      return [state, bold('Held'), ' behind an earlier job of its key'];
    case 'PASSED_OVER':
      return ['skipped', bold('Passed over'), ', so its key goes on without it'];
    default:
      return [state, bold(titled(cause)), job.state !== 'PENDING' && error];
  }
}
