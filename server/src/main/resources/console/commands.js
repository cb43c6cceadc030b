// Commands to copy, for what this browser may not do itself.

import { h } from './dom.js';
import { UNPRINTABLE } from './format.js';

/** @import { Api } from './api.js' */

const NOTICE_MS = 2_000;

/**
 * Quotes one argument for a POSIX shell.
 * @param {string} word
 */
function quoted(word) {
  if (/^[\w@+:,./-]+$/.test(word)) return word;
  if (word.search(UNPRINTABLE) < 0) {
    // Backslashes stay outside the quotes too, because fish reads them inside.
    return `'${word.replace(/['\\]/g, "'\\$&'")}'`;
  }
  // A terminal would obey a pasted control character before the shell saw any quotes.
  const escaped = Array.from(new TextEncoder().encode(word), (byte) => {
    const char = String.fromCharCode(byte);
    return /[\w ./-]/.test(char) ? char : `\\${byte.toString(8).padStart(3, '0')}`;
  });
  return `$'${escaped.join('')}'`;
}

/**
 * Returns a command that acts on this server and group, whatever the user's current ones are.
 * @param {Api} api @param {string} subcommand @param {...string} operands
 */
export function commandFor(api, subcommand, ...operands) {
  const separator = operands.some((operand) => operand.startsWith('-')) ? ['--'] : [];
  const words = ['--server', api.server, '--group', api.session.groupId, ...separator, ...operands];
  return `muster ${subcommand} ${words.map(quoted).join(' ')}`;
}

/**
 * The same for a command that takes options. Those that are empty are left out.
 * @param {Api} api @param {string} subcommand @param {Record<string, string>} options
 */
export function commandWith(api, subcommand, options) {
  const given = Object.entries(options).filter(([, value]) => value);
  const words = given.map(([option, value]) => `--${option}=${quoted(value)}`);
  return commandFor(api, [subcommand, ...words].join(' '));
}

/** Shows a command with a button that copies it. @param {string} text */
export function command(text) {
  const button = h('button', { onclick: () => copy(text), 'aria-label': `Copy ${text}` }, 'Copy');
  return h('div.command', {}, h('code', {}, text), button);
}

/** @param {string} purpose @param {string} text */
export function offer(purpose, text) {
  return h('div.offer', {}, h('span.muted', {}, purpose), command(text));
}

/** @param {string} text */
export async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // Browsers give the clipboard only to pages from loopback or HTTPS.
    prompt('Copy this text:', text);
    return;
  }
  const notice = document.getElementById('notice');
  notice?.replaceChildren('Copied');
  setTimeout(() => notice?.replaceChildren(), NOTICE_MS);
}
