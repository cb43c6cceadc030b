// What a key may do, worked out as the rules do. It decides only what the pages offer.

/** @import { Directory } from './directory.js' */
/** @import { Ability, Capability, Delegation } from './messages.js' */

export class Rights {
  /** @type {Capability[]} */ own;
  /** Each allows what both it and the member at the top of its chain hold. @type {Capability[][][]} */
  #loans;
  /** @type {Set<string>} */ #contexts;

  /** @param {Directory} directory @param {string} did @param {number} nowMs */
  constructor(directory, did, nowMs) {
    const member = admitted(directory, did);
    this.directory = directory;
    this.isAdmin = member !== undefined && member.role !== 'MEMBER';
    this.own = heldBy(directory, did);
    this.#loans = (member?.delegationIds ?? [])
      .flatMap((id) => directory.delegations.get(id) ?? [])
      .filter((delegation) => isInForce(delegation, nowMs))
      .map(({ capabilities, rootIssuer }) => [capabilities, heldBy(directory, rootIssuer)]);
    this.#contexts = new Set(
      directory.joined.filter((each) => each.member === did).map((each) => each.context),
    );
  }

  /**
   * The start of a kind asks about every kind under it.
   * @param {Ability} ability @param {{kind: string, context?: string}} subject
   */
  may(ability, { kind, context }) {
    if (context && !this.#contexts.has(context)) return false;
    const suffices = (/** @type {Capability[]} */ held) => allows(held, ability, kind);
    return suffices(this.own) || this.#loans.some((both) => both.every(suffices));
  }

  /** Whether it holds an ability for at least one kind. @param {Ability} ability */
  maySome(ability) {
    const prefixes = [this.own, ...this.#loans.flat()].flat().flatMap((each) => each.kindPrefixes);
    return ['', ...prefixes].some((kind) => this.may(ability, { kind }));
  }

  /** Whether it may have the audit log. */
  readsEverything() {
    const inAll = this.directory.contexts.every((it) => it.detached || this.#contexts.has(it.name));
    return this.may('READ', { kind: '' }) && (this.isAdmin || inAll);
  }
}

/** @param {Delegation} delegation @param {number} nowMs */
export function isInForce({ state, notBeforeMs, expiresMs }, nowMs) {
  return state !== 'REVOKED' && nowMs >= Number(notBeforeMs) && nowMs < Number(expiresMs);
}

/** @param {Capability[]} held @param {Ability} wanted @param {string} kind */
export function allows(held, wanted, kind) {
  const wider = wanted === 'CANCEL' || wanted === 'RETRY' ? 'SCHEDULE' : wanted;
  return held.some(
    ({ ability, kindPrefixes }) =>
      (ability === wanted || ability === wider) &&
      (!kindPrefixes.length || kindPrefixes.some((prefix) => kind.startsWith(prefix))),
  );
}

/** @param {Directory} directory @param {string} did @returns {Capability[]} */
function heldBy(directory, did) {
  const member = admitted(directory, did);
  if (!member) return [];
  if (member.role === 'MEMBER' || !directory.operable) return member.capabilities;
  return [...member.capabilities, { ability: 'PAUSE', kindPrefixes: [] }];
}

/** Returns a member, unless a list of keys shuts it out. @param {Directory} directory @param {string} did */
function admitted({ members, listed, allowListOnly }, did) {
  const member = members.get(did);
  const list = listed.find((listing) => listing.did === did)?.list;
  const exempt = list === 'ALLOWED' || member?.role === 'OWNER';
  return list === 'BLOCKED' || (allowListOnly && !exempt) ? undefined : member;
}
