// Makes the browser's key, and has the command that printed the link delegate to it. The link's
// secret proves the key to that command, so the service in between cannot name another.

import { Problem } from '../api.js';
import { didOf, fromBase64, hex } from '../bytes.js';
import { message } from '../protobuf.js';
import { join, joinContext } from './actions.js';
import { keepKey } from './keystore.js';
import { publish } from './signing.js';

/** @import { Api } from '../api.js' */
/** @import { BrowserKey } from './keystore.js' */

const POLL_MS = 250;
/** A command speaks four times a second, but its group may be moving between instances. */
const UNANSWERED_POLLS = 20;
const ID_BYTES = 16;
/** No sign-in lasts so long. */
const KEPT_MS = 2 * 3_600_000;

/** @param {Api} api @param {string} secret @returns {Promise<BrowserKey>} */
export async function makeKey({ session }, secret) {
  if (!isSecureContext) {
    throw new Error(
      'a browser signs only on HTTPS or localhost. Serve the console over HTTPS, or forward its ' +
        'port with ssh -L and open the link at localhost',
    );
  }
  if (!/^[\w-]{43}$/.test(secret)) throw new Error('the end of the link is damaged or missing');
  const { privateKey, publicKey } = /** @type {CryptoKeyPair} */ (
    await crypto.subtle.generateKey('Ed25519', false, ['sign']).catch(() => {
      throw new Error('it has no Ed25519 keys. Use a browser from mid-2025 or later');
    })
  );
  const raw = new Uint8Array(await crypto.subtle.exportKey('raw', publicKey));
  const key = {
    did: didOf(raw),
    privateKey,
    publicKey: raw,
    lender: session.reader,
    readTokens: [session.token],
    pairingId: hex((await mac(secret, 'muster.pairing.id.v1')).subarray(0, ID_BYTES)),
    proof: await mac(secret, `muster.pairing.v1\0${session.groupId}${didOf(raw)}`),
    tokens: [],
    contexts: [],
    joined: false,
    forgetMs: Date.now() + KEPT_MS,
  };
  await keepKey(key);
  return key;
}

/** Goes on from wherever it last stopped. @param {Api} api @param {BrowserKey} key */
export async function pair(api, key) {
  if (!key.tokens.length) {
    const { tokens, contexts } = await awaitDelegation(api, key);
    await keepKey(Object.assign(key, { tokens, contexts }));
  }
  const receipt = await publish(api, key, [join(key.tokens)]);
  if (receipt.status !== 'APPLIED') throw new Error(receipt.detail);
  // A context that refuses only leaves its jobs without buttons.
  for (const context of key.contexts) await publish(api, key, [joinContext(context)]);
  await keepKey(Object.assign(key, { joined: true }));
}

/** @param {Api} api @param {BrowserKey} key */
async function awaitDelegation(api, { did, proof, pairingId }) {
  const offer = message({ 2: did, 3: proof });
  for (let unanswered = 0; unanswered < UNANSWERED_POLLS;) {
    const reply = await api.post('/pairing', offer, { id: pairingId }).catch((error) => {
      if (error instanceof Problem && error.mayPass()) return undefined;
      throw error;
    });
    if (reply?.key && reply.key !== did) {
      throw new Error(
        'another browser opened this link first. If it was not yours, revoke the delegation ' +
          'that the command printed',
      );
    }
    if (reply?.tokens.length) return reply;
    if (reply) unanswered = reply.waiting ? 0 : unanswered + 1;
    await new Promise((wake) => setTimeout(wake, reply ? POLL_MS : 4 * POLL_MS));
  }
  throw new Error('the command that printed this link has ended. A link lends its rights once');
}

/** @param {string} secret @param {string} text */
async function mac(secret, text) {
  const algorithm = { name: 'HMAC', hash: 'SHA-256' };
  const key = await crypto.subtle.importKey('raw', fromBase64(secret), algorithm, false, ['sign']);
  return new Uint8Array(await crypto.subtle.sign('HMAC', key, new TextEncoder().encode(text)));
}
