// The group's schedules, with their next runs.

import { deedsOnSchedule } from '../acting/deeds.js';
import { buttons } from '../acting/offers.js';
import { command } from '../commands.js';
import { h } from '../dom.js';
import { clock, number } from '../format.js';
import { key, withKeysAndTimes } from '../keys.js';
import { address, card, empty, kindLink, muted, name, table, when } from '../parts.js';
import { badge } from '../states.js';

/** @import { Actor } from '../acting/actor.js' */
/** @import { Rows, Schedule } from '../messages.js' */
/** @typedef {Schedule & Partial<Pick<Rows, 'leftOutRun'|'nextRunsMs'>>} Row */

/** Each takes a request. Beyond these, a run that would overlap is refused in words. */
const MOST_CHECKED = 20;

/** Returns a function that draws the card. @param {Actor} actor */
export async function loadSchedules(actor) {
  const { api } = actor;
  const { rows } = await api.list('/rows', { prefix: 'schedule/' });
  /** @type {Row[]} */
  const schedules = rows.flatMap(({ schedule, ...rest }) =>
    schedule ? [{ ...rest, ...schedule }] : [],
  );
  const overlapping = new Set();
  const skipping = actor.key ? schedules.filter(({ overlap }) => overlap === 'SKIP') : [];
  for (const { scheduleId } of skipping.slice(0, MOST_CHECKED)) {
    const unfinished = { prefix: `${scheduleId}@`, state: 'pending,claimed', limit: 1 };
    if ((await api.get('/jobs', unfinished)).jobs.length) overlapping.add(scheduleId);
  }
  const acts = (/** @type {Row} */ row) =>
    buttons(actor, deedsOnSchedule(row, overlapping.has(row.scheduleId)));
  return () =>
    card(
      'Schedules',
      '',
      table(
        schedules,
        (row) => row.scheduleId,
        {
          Schedule: (row) => [
            h(
              'a',
              { href: address('jobs', { prefix: `${row.scheduleId}@` }) },
              name(row.scheduleId),
            ),
            acts(row),
          ],
          Cron: ({ cron, timeZone, overlap }) => [
            h('span.whole', {}, name(cron)),
            ' ',
            muted(name(timeZone || 'UTC')),
            overlap === 'SKIP' && h('div.muted', {}, 'Skips a run while one is unfinished'),
          ],
          Kind: (row) => kindLink(row.kind),
          Author: (row) => key(row.author),
          'Left out': ({ leftOutRun: run }) =>
            run && [
              `${number(run.count)}, last `,
              when(run.dueMs),
              h('div.muted', {}, withKeysAndTimes(run.refusal.detail)),
            ],
          '#Next runs': nextRuns,
        },
        empty(
          'No schedules',
          'A schedule submits a job at set times.',
          command('muster schedule --help'),
        ),
      ),
    );
}

/** @param {Row} row */
function nextRuns({ pause, nextRunsMs = [] }) {
  if (pause) return [badge('Paused', 'warning'), h('div.muted', {}, 'by ', key(pause.author))];
  const [first, ...later] = nextRunsMs;
  if (!first) return muted('None');
  return [
    h('div', {}, muted(when(first), ' · '), when(first, clock)),
    later.map((ms) => h('div.muted', {}, when(ms, clock))),
  ];
}
