// Offers a deed as a button if the browser's key may do it, or else as a command if the person's may.

import { commandFor, commandWith, offer } from '../commands.js';
import { h } from '../dom.js';
import { printable } from '../format.js';

/** @import { Actor } from './actor.js' */
/** @import { Deed } from './deeds.js' */

/** @param {Actor} actor @param {Deed[]} deeds */
export function buttons(actor, deeds) {
  const shown = byButton(actor, deeds).map((deed) => {
    // The second click of a pair could land on the button that undoes the first.
    const onclick = (/** @type {MouseEvent} */ event) => event.detail < 2 && actor.perform(deed);
    const busy = actor.sending || ('verb' in deed.change && actor.bulk?.phase === 'running');
    return h('button.act', { onclick, 'aria-disabled': busy }, printable(deed.label));
  });
  return shown.length > 0 && h('div.row.acts', {}, shown);
}

/** @param {Actor} actor @param {Deed[]} deeds */
export function commands(actor, deeds) {
  const rights = personsRights(actor);
  const pressable = byButton(actor, deeds);
  return deeds.flatMap((deed) => {
    if (!deed.command || !deed.allowed(rights) || pressable.includes(deed)) return [];
    const { subcommand, operand, options = {} } = deed.command;
    const line =
      operand === undefined
        ? commandWith(actor.api, subcommand, options)
        : commandFor(actor.api, subcommand, operand);
    return [offer(printable(deed.label.replace('…', '')), line)];
  });
}

/** @param {Actor} actor */
export function personsRights({ directory, person }) {
  return directory.rightsOf(person);
}

/** @param {Actor} actor */
export function browsersRights({ directory, key }) {
  return directory.rightsOf(key?.joined ? key.did : '');
}

/** @param {Actor} actor @param {Deed[]} deeds */
function byButton(actor, deeds) {
  if (!actor.key) return [];
  const rights = browsersRights(actor);
  return deeds.filter((deed) => deed.allowed(rights));
}
