import { personsRights } from '../acting/offers.js';
import { command } from '../commands.js';
import { h } from '../dom.js';
import { counted, number, titled } from '../format.js';
import { key } from '../keys.js';
import { card, empty, heading, muted, name, table } from '../parts.js';
import { badge } from '../states.js';
import { delegationTree, rights } from './delegations.js';

/** @import { Delegation, Member, Rows } from '../messages.js' */
/** @import { Page } from '../pages.js' */

const ROLES = ['OWNER', 'ADMIN', 'MEMBER'];

/** @type {Page} */
export function membersPage({ api, actor, directory }) {
  return async () => {
    const { contexts, joined, listed } = directory;
    const delegations = [...directory.delegations.values()];
    // Each browser that has acted stays a guest until the group forgets its delegation.
    const lapsed = (/** @type {Member} */ { role, capabilities, delegationIds }) =>
      role === 'MEMBER' &&
      !capabilities.length &&
      delegationIds.length > 0 &&
      delegationIds.every((id) => hasEnded(directory.delegations.get(id), api.nowMs()));
    const members = [...directory.members.values()].filter((member) => !lapsed(member));
    const past = directory.members.size - members.length;
    members.sort((a, b) => ROLES.indexOf(a.role) - ROLES.indexOf(b.role));
    return () => [
      heading('Members', 'A key may do what its own capabilities and the delegations to it allow.'),
      card(
        'Members',
        [counted(members.length, 'key'), past > 0 && `, and ${counted(past, 'past guest')}`],
        table(members, (member) => member.did, {
          Key: (member) => key(member.did),
          Role: (member) => titled(member.role),
          Capabilities: capabilitiesOf,
          Contexts: ({ did }) =>
            names(joined.filter(({ member }) => member === did).map((each) => each.context)),
        }),
      ),
      card('Delegations', 'Each narrows the one above it', delegationTree(delegations)),
      card('Contexts', '', contextTable(contexts, joined, personsRights(actor).isAdmin)),
      listed.length > 0 &&
        card(
          'Listed keys',
          '',
          table(listed, (listing) => listing.did, {
            Key: (listing) => key(listing.did),
            List: ({ list }) => badge(list, list === 'BLOCKED' ? 'failed' : 'completed'),
          }),
        ),
    ];
  };
}

/** @param {Delegation|undefined} delegation @param {number} nowMs */
function hasEnded(delegation, nowMs) {
  return !delegation || delegation.state === 'REVOKED' || Number(delegation.expiresMs) <= nowMs;
}

/** @param {Member} member */
function capabilitiesOf({ role, capabilities, delegationIds }) {
  if (role === 'OWNER') return 'Everything';
  if (!capabilities.length && !delegationIds.length) return muted('None');
  return [
    rights(capabilities),
    delegationIds.length > 0 && muted(counted(delegationIds.length, 'delegation')),
  ];
}

/** @param {string[]} contexts */
function names(contexts) {
  return contexts.length
    ? contexts.map((context) => h('span.chip', {}, name(context)))
    : muted('–');
}

/** @param {Rows['context'][]} contexts @param {Rows['contextMember'][]} joined @param {boolean} mayCreate */
function contextTable(contexts, joined, mayCreate) {
  const purpose = 'A context keeps its jobs to the members who join it.';
  return table(
    contexts,
    (context) => context.name,
    {
      Context: (context) => name(context.name),
      Joining: ({ detached, open }) =>
        detached ? muted('Detached') : open ? 'Open to members' : 'By an admin',
      '#Members': (context) =>
        number(joined.filter((each) => each.context === context.name).length),
    },
    empty('No contexts', purpose, mayCreate && command('muster context create NAME')),
  );
}
