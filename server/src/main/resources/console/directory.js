// The group's members, delegations and pauses, which every page needs. They are read again
// whenever the state hash changes, since that covers them all.

import { knowKeys } from './keys.js';
import { Rights } from './rights.js';

/** @import { Api } from './api.js' */
/** @import { Delegation, GroupState, Member, Pause, Rows } from './messages.js' */

export class Directory {
  /** @type {Map<string, Member>} */ members = new Map();
  /** @type {Map<string, Delegation>} */ delegations = new Map();
  /** @type {Rows['contextMember'][]} */ joined = [];
  /** @type {Rows['context'][]} */ contexts = [];
  /** @type {Rows['keyListing'][]} */ listed = [];
  /** @type {Pause[]} */ pauses = [];
  allowListOnly = false;
  /** Whether the group's rules have pauses, conditions on actions, and actions on schedules. */
  operable = false;
  #stateHash = '';

  /** @param {Api} api */
  constructor(api) {
    this.api = api;
  }

  /** @param {GroupState} state */
  async catchUp({ group }) {
    if (group.stateHash === this.#stateHash) return;
    const { api } = this;
    const [members, delegations, joined, contexts, listed, pauses] = await Promise.all([
      api.rows('member', 'member/'),
      api.rows('delegation', 'delegation/'),
      api.rows('contextMember', 'in/'),
      api.rows('context', 'context/'),
      api.rows('keyListing', 'key/'),
      api.rows('pause', 'pause/'),
    ]);
    this.members = new Map(members.map((member) => [member.did, member]));
    this.delegations = new Map(delegations.map((each) => [each.delegationId, each]));
    Object.assign(this, { joined, contexts, listed, pauses });
    this.allowListOnly = Boolean(group.settings.allowListOnly);
    this.operable = group.rulesVersion > 1;
    this.#stateHash = group.stateHash;
    knowKeys(members, delegations);
  }

  /** @param {string} did */
  rightsOf(did) {
    return new Rights(this, did, this.api.nowMs());
  }

  /** Returns the most specific pause that covers a kind. @param {string} kind */
  pauseOf(kind) {
    const weight = (/** @type {Pause} */ pause) => (pause.kind === kind ? 1e3 : pause.kind.length);
    return this.pauses
      .filter((pause) => matches(pause.kind, kind))
      .sort((a, b) => weight(b) - weight(a))[0];
  }
}

/** @param {string} pattern a kind, a prefix such as `gpu.*`, or nothing @param {string} kind */
export function matches(pattern, kind) {
  return pattern.endsWith('*')
    ? kind.startsWith(pattern.slice(0, -1))
    : !pattern || pattern === kind;
}
