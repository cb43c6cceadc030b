// Shows keys, with their members' names, and op ids in short form. A click copies the whole.

import { copy } from './commands.js';
import { h } from './dom.js';
import { clock, printable } from './format.js';
import { when } from './parts.js';

/** @import { Delegation, Member } from './messages.js' */

const TINTS = 8;
const KEY_OR_TIME = /(did:key:z6Mk\w{44}|\d{4}-\d\d-\d\dT[\d:.]+Z)/;

/** @type {Map<string, string>} */
const roles = new Map();
/** @type {Map<string, string>} */
let names = new Map();
/** The keys that hold nothing of their own, each with the one key that lent to it. @type {Map<string, string>} */
const lenders = new Map();

/** From now on `role` names this key, and no other. @param {string} role @param {string} did */
export function nameKey(role, did) {
  roles.set(role, did);
}

/** @param {Member[]} members @param {Delegation[]} delegations */
export function knowKeys(members, delegations) {
  names = new Map(members.map(({ did, name }) => [did, name]));
  lenders.clear();
  for (const { audience, issuer } of delegations) {
    lenders.set(audience, (lenders.get(audience) ?? issuer) === issuer ? issuer : '');
  }
  for (const { did, role, capabilities } of members) {
    if (role !== 'MEMBER' || capabilities.length) lenders.delete(did);
  }
}

/** @param {string} did */
export function key(did, withLender = true) {
  const [name, lender] = [names.get(did), withLender && lenders.get(did)];
  const tint = [...did].reduce((sum, char) => sum + char.charCodeAt(0), 0) % TINTS;
  const via = lender && `via ${printable(names.get(lender) || roleOf(lender) || short(lender))}`;
  const note = roleOf(did) ?? via;
  return h(
    `button.token.key.tint-${tint}`,
    { title: did, onclick: () => copy(did) },
    name && [h('bdi', {}, printable(name)), ' '],
    short(did),
    note && h('small', {}, note),
  );
}

/** Ids start with a time or a format, so it is their end that tells them apart. @param {string} id */
export function shortId(id) {
  return h('button.token', { title: id, onclick: () => copy(id) }, `…${id.slice(-10)}`);
}

/** Shows the keys and times in a sentence as the rest of the console does. @param {string} text */
export function withKeysAndTimes(text) {
  return text.split(KEY_OR_TIME).map((piece, index) => {
    if (index % 2 === 0) return printable(piece);
    if (piece.startsWith('did:')) return key(piece);
    return Date.parse(piece) ? when(Date.parse(piece), clock) : piece;
  });
}

/** @param {string} did */
function short(did) {
  return `z6Mk…${did.slice(-6)}`;
}

/** @param {string} did */
function roleOf(did) {
  return [...roles].find(([, holder]) => holder === did)?.[0];
}
