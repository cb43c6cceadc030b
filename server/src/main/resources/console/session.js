// Takes the read token from a sign-in link, and keeps it for reloads and new tabs.

import { didOf, fromBase64 } from './bytes.js';
import { fieldsOf } from './protobuf.js';

/**
 * Only a link that lends rights has a `secret`, and that is never stored.
 * @typedef {{
 *   token: string, groupId: string, reader: string, expiresMs: number, secret?: string
 * }} Session
 */

const STORED_AS = 'muster.token.v1';
const LINK = '#token=';
const READ_TOKEN = { groupId: 2, reader: 3, expiresMs: 4 };

/** Whether the address is a sign-in link. */
export function isSigningIn() {
  return location.hash.startsWith(LINK);
}

/** Returns the session, or why there is none. @returns {Session|'TOKEN_MISSING'|'TOKEN_INVALID'} */
export function openSession() {
  if (!isSigningIn()) {
    const [token] = stores().flatMap((store) => store.getItem(STORED_AS) ?? []);
    return token ? (sessionOf(token) ?? 'TOKEN_INVALID') : 'TOKEN_MISSING';
  }
  const [token = '', secret] = location.hash.slice(LINK.length).split('&pair=');
  const session = sessionOf(token);
  history.replaceState(null, '', '#/');
  if (!session) return 'TOKEN_INVALID';
  keepSession(session);
  return { ...session, secret };
}

/** @param {Session} session */
export function keepSession({ token }) {
  for (const store of stores()) store.setItem(STORED_AS, token);
}

/** Leaves alone a newer token that another tab has stored. @param {Session} session */
export function closeSession(session) {
  for (const store of stores()) {
    if (store.getItem(STORED_AS) === session.token) store.removeItem(STORED_AS);
  }
}

/** The tab's own store comes first, so that two tabs can show two groups. */
export function stores() {
  try {
    return [sessionStorage, localStorage];
  } catch {
    return []; // The browser blocks storage, so the session lasts until a reload.
  }
}

/** @param {string} token @returns {Session|undefined} */
export function sessionOf(token) {
  const body = /^([\w-]+)\.[\w-]+$/.exec(token)?.[1];
  if (!body) return undefined;
  try {
    const fields = fieldsOf(fromBase64(body));
    const groupId = fields.text(READ_TOKEN.groupId);
    const reader = didOf(fields.bytes(READ_TOKEN.reader));
    const expiresMs = fields.number(READ_TOKEN.expiresMs);
    return /^[0-9a-f]{32}$/.test(groupId) ? { token, groupId, reader, expiresMs } : undefined;
  } catch {
    return undefined;
  }
}
