// The panel that tells what became of an action, and that confirms, follows and stops a bulk one.

import { h } from '../dom.js';
import { clock, counted, number, sentence } from '../format.js';
import { withKeysAndTimes } from '../keys.js';
import { muted, name } from '../parts.js';
import { VERBS } from './bulk.js';

/** @import { Child } from '../dom.js' */
/** @import { Actor } from './actor.js' */
/** @import { BulkChange, BulkRun } from './bulk.js' */

/** @param {Actor} actor */
export function progressPanels(actor) {
  const { outcome, bulk } = actor;
  return [
    outcome &&
      panel(
        outcome.refused ? 'outcome.failed' : 'outcome.completed',
        outcome.refused
          ? [
              h('strong', {}, 'That did not work'),
              h('p', {}, withKeysAndTimes(sentence(outcome.text))),
            ]
          : h('strong', {}, name(outcome.text)),
        outcome.refused && h('button', { onclick: () => actor.dismiss() }, 'Close'),
      ),
    bulk && bulkPanel(bulk, actor),
  ].filter((each) => each !== undefined);
}

/** @param {BulkRun} run @param {Actor} actor */
function bulkPanel(run, actor) {
  const close = () => actor.closeBulk();
  const { verb, estimate } = run.change;
  const title = (/** @type {string} */ text) => h('strong', {}, text);
  const button = (/** @type {string} */ label, /** @type {() => void} */ onclick, style = '') =>
    h(`button${style}`, { onclick, 'data-key': label }, label);
  const about = [describe(run.change), leftOut(run)];
  const tally = `${counted(run.changed, 'job')} ${VERBS[verb].done}`;
  const dealtWith = run.changed + run.movedOn + run.refused;
  const total = run.more ? Math.max(estimate ?? 0, run.found) : run.found;
  switch (run.phase) {
    case 'counting':
      return panel(
        'bulk.claimed',
        [title(`Counting: ${counted(run.found, 'job')} so far`), ...about],
        button('Never mind', close),
      );
    case 'counted': {
      if (!run.found) {
        return panel('bulk.pending', [title('No job to change'), ...about], button('Close', close));
      }
      const amount = `${!run.more ? '' : estimate ? 'about ' : 'at least '}${counted(total, 'job')}`;
      return panel(
        'bulk.warning',
        [title(`${verb} ${amount}?`), ...about],
        button('Never mind', close),
        button(`Yes, ${verb.toLowerCase()} ${amount}`, () => actor.confirmBulk(), '.primary'),
      );
    }
    case 'running':
      return panel(
        'bulk.claimed',
        [
          title(`${tally} so far`),
          h('progress', { max: total, value: (!run.more || Boolean(estimate)) && dealtWith }),
          muted('Keep this tab open until it ends.'),
        ],
        run.stopped ? muted('Stopping…') : button('Stop', () => run.stop()),
      );
    case 'ended': {
      const early = Boolean(run.fault) || run.more || dealtWith < run.found;
      return panel(
        early || run.refused ? 'bulk.warning' : 'bulk.completed',
        [
          title(early ? `Stopped, with ${tally}` : tally),
          ...about,
          run.movedOn > 0 &&
            h('p', {}, `${number(run.movedOn)} had moved on since they were counted.`),
          run.refused > 0 && h('p', {}, `${number(run.refused)} refused:`),
          ...[...run.refusals, run.fault].map(
            (text) => text && h('p', {}, withKeysAndTimes(sentence(text))),
          ),
        ],
        button('Close', close),
      );
    }
  }
}

/** @param {BulkRun} run */
function leftOut({ forbidden, tasks }) {
  const parts = [
    forbidden > 0 && `${counted(forbidden, 'job')} that this browser may not change`,
    tasks > 0 && `${counted(tasks, 'task')} that only a rerun of the graph can retry`,
  ].filter(Boolean);
  return parts.length > 0 && h('p', {}, `Left out: ${parts.join(', and ')}.`);
}

/** @param {BulkChange} change */
function describe({ filter, states, causeInWords }) {
  const { kind, key, prefix, error, cause, since_ms: sinceMs, holds_key: holdsKey } = filter;
  return h(
    'p.muted',
    {},
    `The ${states.join(' and ')} jobs`,
    kind && [' of kind ', name(kind)],
    key && [' with key ', name(key)],
    holdsKey && ' that hold up their key',
    prefix && [' whose id starts with ', name(prefix)],
    error && [' whose error holds ', name(error)],
    cause && [' with the cause ', name(causeInWords || cause)],
    sinceMs && ` created since ${clock(Number(sinceMs))}`,
    '.',
  );
}

/** @param {string} looks @param {Child} text @param {...Child} controls */
function panel(looks, text, ...controls) {
  return h(
    `section.card.${looks}`,
    { 'data-key': looks.split('.')[0] },
    h('div.text', { role: 'status' }, text),
    controls.some(Boolean) && h('div.row', {}, ...controls),
  );
}
