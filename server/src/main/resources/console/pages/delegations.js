// The tree of who passed which rights to whom.

import { command } from '../commands.js';
import { h } from '../dom.js';
import { key, shortId } from '../keys.js';
import { empty, muted, name, when } from '../parts.js';
import { badge } from '../states.js';

/** @import { Capability, Delegation } from '../messages.js' */

/** A token without an expiry is stored with one in the year 9999. */
const NEVER_MS = Date.UTC(9999, 0);

/** Abilities over the same kinds share a chip. @param {Capability[]} capabilities */
export function rights(capabilities) {
  /** @type {Map<string, string[]>} */
  const byKinds = new Map();
  for (const { ability, kindPrefixes } of capabilities) {
    const kinds = kindPrefixes.map((prefix) => `${prefix}*`).join(', ');
    byKinds.set(kinds, [...(byKinds.get(kinds) ?? []), ability.toLowerCase()]);
  }
  return [...byKinds].map(([kinds, abilities]) =>
    h('span.chip', {}, abilities.sort().join(', '), kinds && [muted(' on '), name(kinds)]),
  );
}

/** @param {Delegation[]} delegations */
export function delegationTree(delegations) {
  if (!delegations.length) {
    const purpose = 'A member can lend some of its rights to another key for a time.';
    return empty('No delegations', purpose, command('muster delegate --help'));
  }
  /** @type {Map<string, Delegation[]>} */
  const below = new Map(delegations.map(({ delegationId }) => [delegationId, []]));
  /** @type {Delegation[]} */
  const roots = [];
  for (const delegation of delegations) (below.get(delegation.parentId) ?? roots).push(delegation);

  /** @param {Delegation[]} level @param {boolean} cutOff @returns {Element} */
  const branch = (level, cutOff) =>
    h(
      'ul',
      {},
      level.map((delegation) => {
        const revoked = cutOff || delegation.state === 'REVOKED';
        const children = below.get(delegation.delegationId) ?? [];
        const subtree = children.length > 0 && branch(children, revoked);
        return h('li', { 'data-key': delegation.delegationId }, line(delegation, revoked), subtree);
      }),
    );
  return h('div.tree', {}, branch(roots, false));
}

/** @param {Delegation} delegation @param {boolean} revoked */
function line(delegation, revoked) {
  const { issuer, audience, capabilities, delegationId } = delegation;
  return h(
    'div.row',
    {},
    key(issuer, false),
    muted('to'),
    key(audience, false),
    h('span.grow', {}, rights(capabilities)),
    revoked ? badge('Revoked', 'failed') : standing(delegation),
    shortId(delegationId),
  );
}

/** @param {Delegation} delegation */
function standing({ notBeforeMs, expiresMs }) {
  if (Number(expiresMs) <= Date.now())
    return [muted(when(expiresMs)), badge('Expired', 'cancelled')];
  if (Number(notBeforeMs) > Date.now())
    return [muted('starts ', when(notBeforeMs)), badge('Pending')];
  const end = Number(expiresMs) < NEVER_MS ? muted('ends ', when(expiresMs)) : muted('no end');
  return [end, badge('Active', 'completed')];
}
