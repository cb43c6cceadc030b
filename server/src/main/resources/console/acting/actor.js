// The browser as one who acts: whether it has a key and a delegation, and what it last did.

import { errorOf, patiently } from '../api.js';
import { keepSession, sessionOf } from '../session.js';
import { removeMember } from './actions.js';
import { BulkRun } from './bulk.js';
import { allKeys, findKey, forgetKey, keepKey } from './keystore.js';
import { makeKey, pair } from './pairing.js';
import { publish, readToken } from './signing.js';

/** @import { Api } from '../api.js' */
/** @import { Directory } from '../directory.js' */
/** @import { Deed } from './deeds.js' */
/** @import { BrowserKey } from './keystore.js' */

const SHOWN_MS = 4_000;

export class Actor {
  /** @type {BrowserKey|undefined} */ key;
  pairing = false;
  /** Why the pairing failed. */ fault = '';
  sending = false;
  /** What became of the latest single action. @type {{refused: boolean, text: string}|undefined} */
  outcome;
  /** @type {BulkRun|undefined} */ bulk;
  #retired = false;

  /**
   * @param {Api} api @param {Directory} directory
   * @param {() => void} redraw @param {() => void} refresh reads the group again now
   */
  constructor(api, directory, redraw, refresh) {
    this.api = api;
    this.directory = directory;
    this.redraw = redraw;
    this.refresh = refresh;
  }

  /** The key of the person at the browser. */
  get person() {
    return this.key?.lender ?? this.api.session.reader;
  }

  get delegation() {
    if (!this.key?.joined) return undefined;
    const { did, lender } = this.key;
    return [...this.directory.delegations.values()].find(
      ({ audience, issuer }) => audience === did && issuer === lender,
    );
  }

  /** Takes up the sign-in's key, or makes one if the link has a secret. */
  async start() {
    const { token, secret } = this.api.session;
    this.fault = '';
    try {
      this.key ??= await findKey(token);
      if (!this.key && secret === undefined) return;
      this.pairing = !this.key?.joined;
      const key = (this.key ??= await makeKey(this.api, secret ?? ''));
      if (!key.joined) await pair(this.api, key);
      if (this.#retired) await this.retire(key);
      else await patiently(() => this.#readByOwnKey(key));
    } catch (error) {
      if (!this.key?.joined) this.fault = errorOf(error).message;
    }
    this.pairing = false;
    this.refresh();
  }

  /** @param {Deed} deed */
  async perform({ change }) {
    if (!this.key || this.sending) return;
    if ('verb' in change) {
      if (this.bulk?.phase === 'running') return;
      this.bulk?.stop();
      this.bulk = new BulkRun(this.api, this.key, this.directory, change, this.redraw);
      this.dismiss();
      document.getElementById('progress')?.focus({ preventScroll: true });
      await this.bulk.count();
      return;
    }
    this.sending = true;
    this.dismiss();
    const outcome = await publish(this.api, this.key, [change.action]).then(
      ({ status, detail }) =>
        status === 'APPLIED'
          ? { refused: false, text: change.done }
          : { refused: true, text: detail },
      (error) => ({ refused: true, text: errorOf(error).message }),
    );
    Object.assign(this, { outcome, sending: false });
    if (!outcome.refused) setTimeout(() => this.outcome === outcome && this.dismiss(), SHOWN_MS);
    this.refresh();
  }

  async confirmBulk() {
    await this.bulk?.run();
    this.refresh();
  }

  dismiss() {
    this.outcome = undefined;
    this.redraw();
  }

  closeBulk() {
    this.bulk?.stop();
    this.bulk = undefined;
    this.redraw();
  }

  /** Retires this sign-in's key, and those of earlier sign-ins to the group in this browser. */
  async retireAll() {
    await this.retire();
    const { groupId } = this.api.session;
    for (const key of await allKeys()) {
      if (key.readTokens.some((token) => sessionOf(token)?.groupId === groupId)) {
        await this.retire(key);
      }
    }
  }

  /** Destroys the key. Its last op leaves the group, which revokes its delegation. */
  async retire(key = this.key) {
    this.#retired = true;
    this.key = undefined;
    if (!key) return;
    await forgetKey(key);
    if (key.joined) await publish(this.api, key, [removeMember(key.did)]).catch(() => {});
  }

  /** A key that was lent the right to read uses that, and no longer the link's. @param {BrowserKey} key */
  async #readByOwnKey(key) {
    const { api, directory } = this;
    if (api.session.reader === key.did) return;
    await directory.catchUp(await api.get(''));
    const { delegation } = this;
    if (!delegation?.capabilities.some(({ ability }) => ability === 'READ')) return;
    const token = await readToken(key, api.session.groupId, Number(delegation.expiresMs));
    await keepKey(Object.assign(key, { readTokens: [...key.readTokens, token] }));
    api.session = sessionOf(token) ?? api.session;
    keepSession(api.session);
  }
}
