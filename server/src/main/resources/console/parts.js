// The pieces that pages are made of.

import { h } from './dom.js';
import { clock, printable, relative } from './format.js';

/** @import { Child } from './dom.js' */

/** Returns the address of a page. @param {string} page @param {Record<string, string>} query */
export function address(page, query = {}) {
  const given = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
  return `#/${page}${given.size ? `?${given}` : ''}`;
}

/** A name that a user chose. @param {string} text */
export function name(text) {
  return h('bdi.name', {}, printable(text));
}

/** @param {'job'|'graph'} page @param {string} id */
export function linkTo(page, id, label = id) {
  return h('a', { href: address(page, { id }) }, name(label));
}

/** @param {string} kind */
export function kindLink(kind) {
  return h('a.quiet', { href: address('jobs', { kind }) }, name(kind));
}

/** @param {string|number} ms */
export function when(ms, shown = relative) {
  if (!Number(ms)) return muted('–');
  const exact = new Date(Number(ms)).toISOString();
  return h(
    'time',
    { datetime: exact, title: `${clock(Number(ms))} (${exact})` },
    shown(Number(ms)),
  );
}

/** A time by the clock and from now, or nothing if it is not set. @param {string|number} ms */
export function moment(ms) {
  return Number(ms) > 0 && [when(ms, clock), muted(' · ', when(ms))];
}

/** @param {...Child} children */
export function muted(...children) {
  return h('span.muted', {}, ...children);
}

/** @param {Child} title @param {Child} summary @param {...Child} tools */
export function heading(title, summary, ...tools) {
  return h('div.heading', {}, h('div', {}, h('h1', {}, title), h('p', {}, summary)), ...tools);
}

/** @param {string} title @param {Child} aside @param {...Child} children */
export function card(title, aside, ...children) {
  const head = h('header', {}, h('h2', {}, title), h('div.aside', {}, aside));
  return h('section.card', { 'data-key': title }, title && head, ...children);
}

/** @param {string} title @param {...Child} advice */
export function empty(title, ...advice) {
  return h('div.empty', {}, h('strong', {}, title), ...advice.map((each) => h('div', {}, each)));
}

/** Lists the facts that have a value. @param {Record<string, Child>} facts */
export function facts(facts) {
  const known = Object.entries(facts).filter(([, value]) => value);
  return h(
    'dl',
    {},
    known.map(([term, value]) => [h('dt', {}, term), h('dd', {}, value)]),
  );
}

/**
 * A heading that starts with `#` marks a column of numbers.
 * @template T
 * @param {T[]} rows @param {(row: T) => string} keyOf
 * @param {Record<string, (row: T) => Child>} columns @param {Element} [ifEmpty]
 */
export function table(rows, keyOf, columns, ifEmpty) {
  if (ifEmpty && !rows.length) return ifEmpty;
  const cells = Object.entries(columns).map(([title, cell]) => ({
    title: title.replace('#', ''),
    style: title.startsWith('#') ? '.number' : '',
    cell,
  }));
  const head = cells.map(({ title, style }) => h(`th${style}`, { scope: 'col' }, title));
  const body = rows.map((row) =>
    h(
      'tr',
      { 'data-key': keyOf(row) },
      cells.map(({ title, style, cell }) => h(`td${style}`, { 'data-label': title }, cell(row))),
    ),
  );
  const whole = h('table', {}, h('thead', {}, h('tr', {}, head)), h('tbody', {}, body));
  return h('div.scroll', {}, whole);
}

/**
 * Links to a list's first and next pages. The browser's Back goes to the previous one.
 * @param {string} page @param {Record<string, string>} query @param {string} next
 */
export function pager(page, query, next) {
  if (!query.page && !next) return undefined;
  return h(
    'nav.pager',
    { 'aria-label': 'Pages' },
    query.page && h('a.button', { href: address(page, { ...query, page: '' }) }, 'First page'),
    next &&
      h('a.button', { href: address(page, { ...query, page: next }), rel: 'next' }, 'Next page'),
  );
}

/**
 * Links that each set one value in the page's address.
 * @param {string} page @param {Record<string, string>} query @param {string} field
 * @param {[value: string, label: Child][]} choices
 */
export function tabs(page, query, field, choices) {
  const links = choices.map(([value, label]) => {
    const href = address(page, { ...query, page: '', [field]: value });
    return h('a', { href, 'aria-current': (query[field] ?? '') === value }, label);
  });
  return h('nav.tabs', { 'aria-label': field }, links);
}

/**
 * A one-field form that Enter submits.
 * @param {string} label @param {(text: string) => void} onEnter
 * @param {{value?: string, list?: string}} attributes
 */
export function searchBox(label, onEnter, attributes = {}) {
  const onsubmit = (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    onEnter(String(new FormData(/** @type {HTMLFormElement} */ (event.target)).get('text')));
  };
  const input = { type: 'search', name: 'text', placeholder: label, 'aria-label': label };
  return h(
    'form',
    { onsubmit, 'data-key': `${label} ${attributes.value}` },
    h('input', { ...input, ...attributes, autocomplete: 'off', spellcheck: 'false' }),
  );
}
