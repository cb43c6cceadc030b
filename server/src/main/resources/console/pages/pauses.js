// Paused kinds: who paused each, until when, and the way to pause another.

import { pausing, resuming } from '../acting/deeds.js';
import { browsersRights, buttons, commands } from '../acting/offers.js';
import { h } from '../dom.js';
import { clock, counted, duration } from '../format.js';
import { key } from '../keys.js';
import { address, card, muted, name, when } from '../parts.js';

/** @import { Actor } from '../acting/actor.js' */
/** @import { Pause } from '../messages.js' */

const MOST_BANNERS = 3;
const MOST_LISTED = 100;
const DURATIONS_MS = [5, 30, 120, 1_440].map((minutes) => minutes * 60_000);

/** @param {Pause} pause */
export function pauseStory({ kind, author, sinceMs, untilMs }) {
  const end = Number(untilMs) ? [', until ', when(untilMs, clock)] : [];
  return [name(kind), ' was paused by ', key(author), ' ', when(sinceMs), ...end, '.'];
}

/** The latest pauses, for the top of a page. @param {Actor} actor @param {Pause[]} pauses */
export function pauseBanners(actor, pauses = actor.directory.pauses) {
  const latest = pauses.toSorted((a, b) => Number(b.sinceMs) - Number(a.sinceMs));
  return latest.slice(0, MOST_BANNERS).map((pause, index) => {
    const others = index === MOST_BANNERS - 1 ? pauses.length - MOST_BANNERS : 0;
    const more = h('a', { href: address('queues') }, ` And ${counted(others, 'other')}.`);
    return h(
      'div.banner.paused',
      { 'data-key': pause.kind },
      h('p', {}, pauseStory(pause), ' None of its jobs starts.', others > 0 && more),
      buttons(actor, [resuming(pause)]),
    );
  });
}

/** @param {Actor} actor */
export function pausesCard(actor) {
  const { pauses, operable } = actor.directory;
  const items = pauses.slice(0, MOST_LISTED).map((pause) => {
    const deeds = [resuming(pause)];
    const story = h('p.grow', {}, pauseStory(pause));
    return h(
      'li.row',
      { 'data-key': pause.kind },
      story,
      buttons(actor, deeds),
      commands(actor, deeds),
    );
  });
  const none = operable
    ? 'No kind is paused.'
    : 'This group is on version 1 of the rules, which has no pauses. Its owner can run muster group upgrade.';
  return card(
    'Pauses',
    pauses.length > MOST_LISTED
      ? `The first ${MOST_LISTED}`
      : 'Running jobs finish, and submits are still taken',
    h(
      'div.body.stack',
      {},
      items.length ? h('ul.pauses', {}, items) : muted(none),
      browsersRights(actor).maySome('PAUSE') && pauseForm(actor),
    ),
  );
}

/** @param {Actor} actor */
function pauseForm(actor) {
  const onsubmit = (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    const fields = new FormData(/** @type {HTMLFormElement} */ (event.target));
    actor.perform(pausing(String(fields.get('kind')).trim(), Number(fields.get('for'))));
  };
  const label = 'Kind to pause, or gpu.*';
  return h(
    'form.row',
    { onsubmit, id: 'pause' },
    h('input', { name: 'kind', placeholder: label, 'aria-label': label, required: true }),
    h(
      'select',
      { name: 'for', 'aria-label': 'For how long' },
      h('option', { value: 0 }, 'until resumed'),
      DURATIONS_MS.map((ms) => h('option', { value: ms }, `for ${duration(ms)}`)),
    ),
    h('button.act', {}, 'Pause'),
  );
}
