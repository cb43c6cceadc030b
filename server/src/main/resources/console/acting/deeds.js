// What can be done to a job, a kind, a graph, a schedule or a filter as it stands, and by whom.

import { number } from '../format.js';
import * as actions from './actions.js';
import { VERBS } from './bulk.js';

/** @import { Directory } from '../directory.js' */
/** @import { Graph, Job, Pause, Schedule } from '../messages.js' */
/** @import { Rights } from '../rights.js' */
/** @import { BulkChange } from './bulk.js' */
/**
 * `command` does the same in a shell.
 * @typedef {{
 *   label: string, allowed: (rights: Rights) => boolean,
 *   change: {action: Uint8Array, done: string}|BulkChange,
 *   command?: {subcommand: string, operand?: string, options?: Record<string, string>}
 * }} Deed
 */

/**
 * @param {string} label @param {Deed['allowed']} allowed @param {string} subcommand
 * @param {string} operand @param {(subject: string) => Uint8Array} action @param {string} done
 * @returns {Deed}
 */
function single(label, allowed, subcommand, operand, action, done) {
  const change = { action: action(operand), done: `${done} ${operand}` };
  return { label, allowed, change, command: { subcommand, operand } };
}

/** @param {Job} job @param {boolean} nameTaken */
export function deedsOnJob(job, nameTaken) {
  const { jobId: id, state } = job;
  const mayCancel = (/** @type {Rights} */ rights) => rights.may('CANCEL', job);
  const mayRetry = (/** @type {Rights} */ rights) => rights.may('RETRY', job);
  const unfinished = state === 'PENDING' || state === 'CLAIMED';
  const retryable = (state === 'FAILED' || state === 'CANCELLED') && !job.graphId && !nameTaken;
  return [
    unfinished && single('Cancel', mayCancel, 'cancel', id, actions.cancelJob, 'Cancelled'),
    retryable && single('Retry', mayRetry, 'retry', id, actions.retryJob, 'Retried'),
    job.holdsKey && single('Skip', mayCancel, 'skip', id, actions.skipJob, 'Skipped'),
  ].filter((deed) => deed !== false);
}

/**
 * A run that had workers of its own has none now, and retention takes a run's tasks one by one.
 * @param {Graph} graph @param {boolean} whole whether it has all its tasks still
 */
export function deedsOnGraph({ graphId: id, state, kinds, context, reserved }, whole) {
  const may = (/** @type {'CANCEL'|'RETRY'} */ ability) => (/** @type {Rights} */ rights) =>
    kinds.every((kind) => rights.may(ability, { kind, context }));
  if (state === 'RUNNING') {
    const label = 'Cancel the graph';
    return [single(label, may('CANCEL'), 'graph cancel', id, actions.cancelGraph, 'Cancelled')];
  }
  if (state === 'COMPLETED' || reserved || !whole) return [];
  const label = 'Rerun the graph';
  return [single(label, may('RETRY'), 'graph rerun', id, actions.retryGraph, 'Restarted')];
}

/** Pauses a kind, or ends the pause that covers it. @param {Directory} directory @param {string} kind */
export function deedOnKind(directory, kind) {
  const pause = directory.pauseOf(kind);
  return pause ? resuming(pause) : pausing(kind);
}

/** @param {string} kind a kind or a prefix such as `gpu.*` */
export function pausing(kind, durationMs = 0) {
  const action = () => actions.pauseKind(kind, durationMs);
  return single(`Pause ${kind}`, mayPause(kind), 'pause', kind, action, 'Paused');
}

/** @param {Pause} pause */
export function resuming({ kind }) {
  return single(`Resume ${kind}`, mayPause(kind), 'resume', kind, actions.resumeKind, 'Resumed');
}

/** @param {Schedule} schedule @param {boolean} overlaps whether a run now would be left out */
export function deedsOnSchedule(schedule, overlaps) {
  const id = schedule.scheduleId;
  const mayRun = (/** @type {Rights} */ rights) =>
    rights.directory.operable && rights.may('SCHEDULE', schedule);
  const mayHold = (/** @type {Rights} */ rights) =>
    mayRun(rights) ||
    (rights.directory.operable && rights.isAdmin) ||
    rights.may('PAUSE', schedule);
  return [
    !overlaps && single('Run now', mayRun, 'schedule run', id, actions.runSchedule, 'Started'),
    schedule.pause
      ? single('Resume', mayHold, 'schedule resume', id, actions.resumeSchedule, 'Resumed')
      : single('Pause', mayHold, 'schedule pause', id, actions.pauseSchedule, 'Paused'),
  ].filter((deed) => deed !== false);
}

/**
 * @param {BulkChange} change
 * @param {{kind: string, context: string}[]} subjects where its jobs are, or may be
 * @returns {Deed}
 */
export function deedOnFilter(change, subjects) {
  const { verb, filter, states, estimate } = change;
  const { kind = '', key = '', prefix = '', error = '', cause = '', since_ms: sinceMs } = filter;
  const since = Number(sinceMs) ? new Date(Number(sinceMs)).toISOString() : '';
  const options = { state: states.join(), kind, key, 'id-prefix': prefix, error, cause, since };
  return {
    label: estimate ? `${verb} ${number(estimate)}…` : `${verb} all that match…`,
    allowed: (rights) => subjects.some((subject) => rights.may(VERBS[verb].ability, subject)),
    change,
    // The command line has no filter for the jobs that hold a key.
    command: filter.holds_key ? undefined : { subcommand: verb.toLowerCase(), options },
  };
}

/** @param {string} pattern @returns {Deed['allowed']} */
function mayPause(pattern) {
  return (rights) => rights.may('PAUSE', { kind: pattern.replace(/\*$/, '') });
}
