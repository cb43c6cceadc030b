import { command } from '../commands.js';
import { duration, number, titled } from '../format.js';
import { key } from '../keys.js';
import { card, empty, facts, heading, kindLink, muted, name, table, when } from '../parts.js';
import { badge } from '../states.js';

/** @import { Limit, Route, Rows } from '../messages.js' */
/** @import { Page } from '../pages.js' */

/** @type {Page} */
export function rulesPage({ api }) {
  return async ({ group, coordinatorQuietMs }) => {
    const [routes, limits, schedules] = await Promise.all([
      api.rows('route', 'route/'),
      api.rows('limit', 'limit/'),
      api.list('/rows', { prefix: 'schedule/' }),
    ]);
    const coordinator = {
      Key: key(group.coordinator),
      'Quiet for': duration(Number(coordinatorQuietMs)),
    };
    return () => [
      heading('Rules', 'Where, how fast and when this group’s jobs run.'),
      card(
        'Routes',
        'The most specific kind wins',
        routeTable(routes.filter(({ route }) => route)),
      ),
      card('Limits', '', limitTable(limits)),
      card('Schedules', '', scheduleTable(schedules.rows)),
      card('Coordinator', '', facts(coordinator)),
    ];
  };
}

/** @param {Route[]} routes */
function routeTable(routes) {
  const advice = muted(' The key is not a member. The owner can change or clear the route.');
  return table(
    routes,
    (route) => route.kind,
    {
      Kind: (route) => kindLink(route.kind),
      'Only this key may claim': (route) => key(route.route),
      State: ({ stalled }) =>
        stalled ? [badge('Stalled', 'warning'), advice] : badge('Active', 'completed'),
    },
    empty(
      'No routes',
      'Any member that may claim a kind gets its jobs.',
      command('muster route --help'),
    ),
  );
}

/** @param {Limit[]} limits */
function limitTable(limits) {
  return table(
    limits,
    (limit) => `${limit.scope} ${limit.name}`,
    {
      'Applies to': (limit) => [muted(`${titled(limit.scope)} `), name(limit.name)],
      '#At once': (limit) => (limit.concurrency ? number(limit.concurrency) : muted('–')),
      '#Rate': ({ rate, periodMs }) =>
        rate ? `${number(rate)} in ${duration(Number(periodMs))}` : muted('–'),
    },
    empty('No limits', 'Jobs start as fast as workers take them.', command('muster limit --help')),
  );
}

/** @param {Partial<Rows>[]} rows */
function scheduleTable(rows) {
  return table(
    rows.flatMap(({ schedule, leftOutRun }) => (schedule ? [{ ...schedule, leftOutRun }] : [])),
    (schedule) => schedule.scheduleId,
    {
      Schedule: (schedule) => name(schedule.scheduleId),
      Cron: (schedule) => [name(schedule.cron), ' ', muted(name(schedule.timeZone || 'UTC'))],
      Kind: (schedule) => kindLink(schedule.kind),
      Author: (schedule) => key(schedule.author),
      'Left out': ({ leftOutRun: run }) =>
        run && [`${number(Number(run.count))}, last `, when(run.dueMs), ' ', muted(run.refusal.detail)],
      '#Next run': (schedule) => when(schedule.nextRunMs),
    },
    empty(
      'No schedules',
      'A schedule submits a job at set times.',
      command('muster schedule --help'),
    ),
  );
}
