// Tells whether this browser can act and, if it cannot, what to do about it.

import { command, commandWith, copy } from '../commands.js';
import { h } from '../dom.js';
import { printable, sentence } from '../format.js';
import { withKeysAndTimes } from '../keys.js';
import { muted } from '../parts.js';
import { allows, isInForce } from '../rights.js';
import { browsersRights, personsRights } from './offers.js';

/** @import { Ability, Capability } from '../messages.js' */
/** @import { Actor } from './actor.js' */

/** @type {Ability[]} */
const USUAL = ['PAUSE', 'RETRY', 'CANCEL'];

/** @param {Actor} actor */
export function standingBanner(actor) {
  const { key, fault, delegation } = actor;
  if (actor.pairing) {
    return h('p.banner.standing', { role: 'status' }, 'Getting a delegation from the command…');
  }
  const trouble = fault || (delegation && lapse(actor));
  if (!trouble) return undefined;
  const canGoOn = Boolean(key?.tokens.length) && !key?.joined;
  const again = isSecureContext && lendingCommand(actor, delegation?.capabilities);
  return h(
    'div.banner.standing',
    { role: 'alert' },
    h(
      'p',
      {},
      h('strong', {}, 'This browser can only read. '),
      withKeysAndTimes(sentence(trouble)),
      canGoOn && [' ', h('button', { onclick: () => actor.start() }, 'Try again')],
      again && ' For a new link, run:',
    ),
    again && command(again),
  );
}

/** A line for the sidebar. @param {Actor} actor */
export function standingNote(actor) {
  const { delegation } = actor;
  if (delegation && !lapse(actor)) {
    const { capabilities } = delegation;
    const abilities = capabilities.map(({ ability }) => ability.toLowerCase());
    const kinds = capabilities[0]?.kindPrefixes.map((prefix) => `${printable(prefix)}*`).join(', ');
    return h(
      'div',
      { id: 'standing' },
      `May ${abilities.join(', ')}`,
      kinds && muted(` on ${kinds}`),
    );
  }
  const line = lendingCommand(actor);
  const label = 'Copy the command to act';
  return h(
    'div',
    { id: 'standing' },
    'Read-only',
    line && h('button.link', { title: line, onclick: () => copy(line) }, label),
  );
}

/** Says why the delegation is of no use, if that is so. @param {Actor} actor */
function lapse(actor) {
  const { delegation, api } = actor;
  if (!delegation) return '';
  if (delegation.state === 'REVOKED') return 'its delegation was revoked';
  if (!isInForce(delegation, api.nowMs())) return 'its delegation has expired';
  const rights = browsersRights(actor);
  const holdsAny = delegation.capabilities.some(({ ability }) => rights.maySome(ability));
  return holdsAny ? '' : 'its key is shut out, or yours no longer holds what it lent';
}

/**
 * Returns a command that lends what was lent before, or else the usual, as far as the person holds it.
 * @param {Actor} actor @param {Capability[]} [before]
 */
function lendingCommand(actor, before) {
  const { own } = personsRights(actor);
  /** @type {Ability[]} */
  const usual = actor.directory.operable ? USUAL : ['SCHEDULE'];
  const model = before?.[0] ?? own.find(({ ability }) => [...USUAL, 'SCHEDULE'].includes(ability));
  const kinds = model?.kindPrefixes ?? [];
  const can = (before?.map(({ ability }) => ability) ?? usual).filter((ability) =>
    (kinds.length ? kinds : ['']).every((kind) => allows(own, ability, kind)),
  );
  const options = {
    can: can.join().toLowerCase(),
    kinds: kinds.map((prefix) => `${prefix}*`).join(),
  };
  return can.length > 0 && commandWith(actor.api, 'console', options);
}
