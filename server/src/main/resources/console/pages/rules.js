import { command } from '../commands.js';
import { h } from '../dom.js';
import { duration, number, titled } from '../format.js';
import { key } from '../keys.js';
import { card, empty, facts, heading, kindLink, muted, name, table } from '../parts.js';
import { badge } from '../states.js';
import { loadSchedules } from './schedules.js';

/** @import { Limit, Route } from '../messages.js' */
/** @import { Page } from '../pages.js' */

/** @type {Page} */
export function rulesPage({ api, actor }) {
  return async ({ group, coordinatorQuietMs }) => {
    const [routes, limits, schedulesCard] = await Promise.all([
      api.rows('route', 'route/'),
      api.rows('limit', 'limit/'),
      loadSchedules(actor),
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
      schedulesCard(),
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
      '#Rates': (limit) => {
        const rates = [limit, ...limit.moreRates].filter(({ rate }) => rate);
        const lines = rates.map(({ rate, periodMs }) =>
          h('div', {}, `${number(rate)} in ${duration(Number(periodMs))}`),
        );
        return lines.length ? lines : muted('–');
      },
      'Turns and order': turnsAndOrder,
    },
    empty('No limits', 'Jobs start as fast as workers take them.', command('muster limit --help')),
  );
}

/** @param {Limit} limit */
function turnsAndOrder({ fair, weight, ordered, passFailures }) {
  const parts = [
    fair && 'keys take turns',
    weight > 0 && `weight ${number(weight)}`,
    ordered && 'in order',
    ordered && (passFailures ? 'goes on past a failure' : 'a failure holds the key'),
  ].filter(Boolean);
  return parts.length ? parts.map((part) => h('span.chip', {}, part)) : muted('–');
}
