// Keeps the browser's keys for reloads and new tabs. IndexedDB can hold a key that no script can read.

/**
 * A key, and how far its pairing has come. It is used only with the read tokens that it lists, so
 * any other link stays read-only.
 * @typedef {{
 *   did: string, privateKey: CryptoKey, publicKey: Uint8Array, lender: string,
 *   readTokens: string[], pairingId: string, proof: Uint8Array, tokens: string[],
 *   contexts: string[], joined: boolean, forgetMs: number
 * }} BrowserKey
 */

const DATABASE = 'muster.keys.v1';
const STORE = 'keys';

/** Returns the key of a sign-in. @param {string} readToken */
export async function findKey(readToken) {
  return (await allKeys()).find((key) => key.readTokens.includes(readToken));
}

/** Returns every key here, and drops those whose time has passed. */
export async function allKeys() {
  /** @type {BrowserKey[]} */
  const keys = (await inStore((store) => store.getAll())) ?? [];
  const old = keys.filter(({ forgetMs }) => forgetMs < Date.now());
  await Promise.all(old.map(forgetKey));
  return keys.filter((key) => !old.includes(key));
}

/** @param {BrowserKey} key */
export async function keepKey(key) {
  await inStore((store) => store.put(key));
}

/** @param {BrowserKey} key */
export async function forgetKey({ did }) {
  await inStore((store) => store.delete(did));
}

/**
 * Where the browser blocks storage it gives nothing, and a key lasts until a reload.
 * @template T
 * @param {(store: IDBObjectStore) => IDBRequest<T>} use @returns {Promise<T|undefined>}
 */
async function inStore(use) {
  try {
    const opening = indexedDB.open(DATABASE);
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: 'did' });
    const database = await outcome(opening);
    const request = use(database.transaction(STORE, 'readwrite').objectStore(STORE));
    database.close();
    return await outcome(request);
  } catch {
    return undefined;
  }
}

/** @template T @param {IDBRequest<T>} request @returns {Promise<T>} */
function outcome(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}
