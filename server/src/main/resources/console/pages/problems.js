// What is shown in place of a page that cannot be had.

import { Problem } from '../api.js';
import { command } from '../commands.js';
import { h } from '../dom.js';
import { printable, sentence } from '../format.js';
import { card, empty } from '../parts.js';

const SIGN_IN = new Map([
  ['TOKEN_MISSING', ['Sign in to Muster', 'The console opens from a link that your key signs.']],
  [
    'TOKEN_EXPIRED',
    [
      'Your sign-in link has expired',
      'A link lasts an hour at most, by the clock of the machine that made it.',
    ],
  ],
  ['DELEGATION_EXPIRED', ['Your sign-in link has expired', 'So has this browser’s delegation.']],
  [
    'TOKEN_INVALID',
    ['This sign-in link is not valid', 'It may have been cut short when it was copied.'],
  ],
]);

const TITLES = new Map([
  [400, 'This address is not valid'],
  [403, 'Your key may not read this'],
  [404, 'Not found'],
]);

/** @param {Problem} cause */
export function signInPage(cause) {
  const [title, detail] = SIGN_IN.get(cause.code) ?? ['This sign-in link was refused', told(cause)];
  return h(
    'section.card.sign-in',
    { role: 'alert' },
    h('img', { src: 'icon.svg', alt: '' }),
    h('h1', {}, title),
    h('p', {}, detail, ' Run this where your key is, and open the link that it prints:'),
    command('muster console'),
    h('p', {}, 'That link can only read. To act from the console too:'),
    command('muster console --can pause,retry,cancel'),
    h('p.muted', {}, 'Name only abilities that you hold. Your key never enters the browser.'),
  );
}

/** @param {Error} failure */
export function failurePage(failure) {
  const title = failure instanceof Problem && TITLES.get(failure.status);
  const next = title ? h('a', { href: '#/' }, 'Go to the overview') : 'The console keeps trying.';
  const body = empty(title || 'Waiting for the service', told(failure), next);
  return h('div', { role: 'alert' }, card('', '', body));
}

/** @param {Error} failure */
export function staleBanner(failure) {
  const advice = ' This page shows what was last read, and the console keeps trying.';
  return h('p.banner', { role: 'alert' }, told(failure), advice);
}

const STUCK_CAUSES = new Map([
  ['open_transaction', 'a transaction has been left open in Kafka'],
  ['topic_unavailable', 'a Kafka topic is offline or has too few replicas'],
  ['kafka_unreachable', 'the service cannot reach Kafka'],
  ['no_owner', 'no instance of the service is running this group'],
  ['disk_full', 'the disk of the instance that runs this group is full'],
  ['thread_hung', 'the thread that runs this group hangs'],
  ['thread_failing', 'the thread that runs this group keeps failing'],
  ['restore_stalled', 'the rebuilding of its state has stopped'],
  ['restoring', 'its state is being rebuilt'],
]);

/** @param {string} cause */
export function stuckBanner(cause) {
  const why = STUCK_CAUSES.get(cause) ?? 'the instance that runs this group commits nothing';
  const advice = ' New work waits until that ends. An operator learns more from muster doctor.';
  const title = h('strong', {}, `This group is making no progress: ${why}.`);
  return h('p.banner.stuck', { role: 'alert' }, title, advice);
}

/** @param {Error} failure */
function told({ message }) {
  return printable(sentence(message));
}
