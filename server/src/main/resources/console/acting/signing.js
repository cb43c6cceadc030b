// Signs ops and read tokens with the browser's key, and sends the ops.

import { Problem, patiently } from '../api.js';
import { toBase64 } from '../bytes.js';
import { message } from '../protobuf.js';

/** @import { Api } from '../api.js' */
/** @import { Receipt } from '../messages.js' */
/** @import { BrowserKey } from './keystore.js' */

const NONCE_BYTES = 8;

/**
 * Returns the op's receipt. An op applies at most once, so the same bytes can be sent again.
 * @param {Api} api @param {BrowserKey} key @param {Uint8Array[]} actions @returns {Promise<Receipt>}
 */
export async function publish(api, key, actions) {
  const op = message({
    1: 1,
    2: api.session.groupId,
    3: key.publicKey,
    4: message({ 1: api.nowMs() }),
    5: crypto.getRandomValues(new Uint8Array(NONCE_BYTES)),
    8: actions,
  });
  const signed = message({ 1: op, 2: await sign(key, 'muster.op.v1', op) });
  const receipt = await patiently(() => api.post('/ops', signed)).catch((error) => {
    const unknown = error instanceof Problem && error.mayPass();
    throw unknown ? new Error(`${error.message}. The change may yet be applied`) : error;
  });
  api.readAtLeast(receipt.sequence);
  return receipt;
}

/** @param {BrowserKey} key @param {string} groupId @param {number} expiresMs */
export async function readToken(key, groupId, expiresMs) {
  const body = message({ 1: 1, 2: groupId, 3: key.publicKey, 4: expiresMs });
  return `${toBase64(body)}.${toBase64(await sign(key, 'muster.read.v1', body))}`;
}

/** @param {BrowserKey} key @param {string} domain @param {Uint8Array} body */
async function sign({ privateKey }, domain, body) {
  const covered = Uint8Array.from([...new TextEncoder().encode(`${domain}\0`), ...body]);
  return new Uint8Array(await crypto.subtle.sign('Ed25519', privateKey, covered));
}
