// The actions that the console sends, serialized. The numbers are those of op.proto.

import { message } from '../protobuf.js';

/** @typedef {'pending'|'ready'|'delayed'|'claimed'|'failed'|'cancelled'} Phase */

/** For each state of a filter: a JobCondition's state, and its hold. @type {Record<Phase, number[]>} */
const CONDITIONS = {
  pending: [1],
  ready: [1, 0],
  delayed: [1, 1],
  claimed: [2],
  failed: [4],
  cancelled: [5],
};

/** @param {number} field @returns {(subject: string) => Uint8Array} */
function on(field) {
  return (subject) => message({ [field]: message({ 1: subject }) });
}

/** @param {number} field @returns {(jobId: string, onlyIf?: Phase[]) => Uint8Array} */
function onJob(field) {
  return (jobId, onlyIf) => message({ [field]: message({ 1: jobId, 2: condition(onlyIf) }) });
}

/** @param {Phase[]} [phases] */
function condition(phases) {
  if (!phases) return undefined;
  const parts = phases.map((phase) => CONDITIONS[phase]);
  return message({ 1: parts.map(([state]) => state), 2: parts.map(([, hold]) => hold) });
}

export const cancelJob = onJob(9);
export const retryJob = onJob(10);
export const cancelGraph = on(16);
export const retryGraph = on(17);
export const skipJob = on(18);
export const removeMember = on(34);
export const joinContext = on(38);
export const resumeKind = on(52);
export const pauseSchedule = on(53);
export const resumeSchedule = on(54);
export const runSchedule = on(55);

/** @param {string[]} tokens */
export function join(tokens) {
  return message({ 42: message({ 1: tokens }) });
}

/** @param {string} kind @param {number} durationMs 0 is until it is resumed */
export function pauseKind(kind, durationMs) {
  return message({ 51: message({ 1: kind, 2: durationMs }) });
}
