// The filters of the listing of jobs, as they are in the address and in its form.

import { h } from '../dom.js';
import { clock, duration, printable } from '../format.js';
import { address } from '../parts.js';

const SPANS_MS = [15, 60, 24 * 60, 7 * 24 * 60].map((minutes) => minutes * 60_000);
const MOST_SUGGESTIONS = 200;

/** Returns what narrows the listing, other than the state. @param {Record<string, string>} query */
export function filterOf(query) {
  const { kind = '', key = '', prefix = '', error = '', cause = '' } = query;
  return {
    kind,
    key,
    prefix,
    error,
    cause,
    since_ms: query.since_ms ?? '',
    holds_key: query.holds_key ?? '',
  };
}

/** @param {Record<string, string>} query @param {string[]} kinds @param {number} nowMs */
export function filterForm(query, kinds, nowMs) {
  const filter = filterOf(query);
  const apply = (/** @type {Event} */ event) => {
    event.preventDefault();
    const { form } = /** @type {HTMLSelectElement} */ (event.target);
    const fields = new FormData(form ?? /** @type {HTMLFormElement} */ (event.target));
    const typed = Object.fromEntries([...fields].map(([field, value]) => [field, String(value)]));
    // A span becomes a moment, so that the listing's pages agree and its address can be shared.
    const since = Number(typed.since_ms);
    if (since < 0) typed.since_ms = String(nowMs + since);
    location.assign(address('jobs', { ...query, ...typed, page: '' }));
  };
  /** @param {keyof typeof filter} name @param {string} label @param {string} [list] */
  const input = (name, label, list) =>
    h('input', {
      ...{ type: 'search', name, value: filter[name], list, placeholder: label },
      ...{ 'aria-label': label, autocomplete: 'off', spellcheck: 'false' },
    });
  /** @param {string} name @param {string} label @param {string[][]} choices values and labels */
  const select = (name, label, choices) =>
    h(
      'select',
      { name, 'aria-label': label, onchange: apply },
      choices.map(([value, text]) =>
        h('option', { value, selected: value === (query[name] ?? '') }, text),
      ),
    );
  /** @param {keyof typeof filter} name @param {string} label */
  const chip = (name, label) =>
    filter[name] &&
    h(
      'a.button',
      { href: address('jobs', { ...query, [name]: '', page: '' }), title: 'Remove this filter' },
      `${label} ✕`,
    );
  const sinceMs = Number(filter.since_ms);
  return h(
    'form.filters',
    { onsubmit: apply, 'data-key': JSON.stringify([filter, query.order]) },
    input('prefix', 'Id starts with'),
    input('kind', 'Kind, or gpu.*', 'kinds'),
    input('key', 'Job key'),
    input('error', 'Error holds'),
    select('since_ms', 'Created', [
      ['', 'Any time'],
      ...(sinceMs < nowMs && sinceMs > 0 ? [[filter.since_ms, `Since ${clock(sinceMs)}`]] : []),
      ...SPANS_MS.map((ms) => [String(-ms), `Last ${duration(ms)}`]),
    ]),
    select('order', 'Order', [
      ['', 'Newest first'],
      ['oldest', 'Oldest first'],
      ['id', 'By id'],
    ]),
    h('button', {}, 'Filter'),
    chip('cause', `Cause ${printable(filter.cause)}`),
    chip('holds_key', 'Holding a key'),
    h(
      'datalist',
      { id: 'kinds' },
      [...new Set(kinds)].slice(0, MOST_SUGGESTIONS).map((value) => h('option', { value })),
    ),
  );
}
