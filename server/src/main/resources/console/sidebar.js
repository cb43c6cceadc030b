// The group, the links to the pages, and the session.

import { standingNote } from './acting/standing.js';
import { h, svg } from './dom.js';
import { number, relative } from './format.js';
import { key, shortId } from './keys.js';
import { PAGES } from './pages.js';
import { address, name } from './parts.js';
import { stores } from './session.js';

/** @import { Actor } from './acting/actor.js' */
/** @import { GroupState } from './messages.js' */

const THEME = 'muster.theme.v1';

/** Applies the theme that was last chosen. Until one is, the system's holds. */
export function applyTheme() {
  const chosen = stores().at(-1)?.getItem(THEME);
  if (chosen) document.documentElement.dataset.theme = chosen;
}

/**
 * @param {Actor} actor @param {GroupState|undefined} state @param {string} current
 * @param {boolean} live @param {() => void} signOut
 */
export function sidebar(actor, state, current, live, signOut) {
  const { session } = actor.api;
  const section = PAGES.get(current)?.under ?? current;
  const buffered = Number(state?.bufferedOps ?? 0);
  const links = [...PAGES].map(
    ([page, { title, icon }]) =>
      icon &&
      h(
        'a',
        { href: address(page), 'aria-current': page === section && 'page' },
        svg('svg', { viewBox: '0 0 16 16', 'aria-hidden': true }, svg('path', { d: icon })),
        title,
        page === 'buffer' && buffered > 0 && h('span.count', {}, number(buffered)),
      ),
  );
  return [
    h('div.brand', {}, h('img', { src: 'icon.svg', alt: '' }), 'Muster'),
    h(
      'div.group',
      {},
      h('strong', {}, name(state?.group.name ?? 'Group')),
      shortId(session.groupId),
    ),
    h('nav', { 'aria-label': 'Console' }, links),
    h(
      'footer',
      {},
      h(`div.connection.${live ? 'completed' : 'failed'}`, {}, live ? 'Live' : 'Reconnecting'),
      h('div', {}, key(actor.person)),
      standingNote(actor),
      h('div.muted', {}, `Sign-in ends ${relative(session.expiresMs)}`),
      h(
        'div.row',
        {},
        h('button', { onclick: switchTheme, id: 'theme' }, 'Theme'),
        h('button', { onclick: signOut, id: 'sign-out' }, 'Sign out'),
      ),
    ),
  ];
}

function switchTheme() {
  const root = document.documentElement;
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  root.dataset.theme = (root.dataset.theme ?? system) === 'dark' ? 'light' : 'dark';
  stores().at(-1)?.setItem(THEME, root.dataset.theme);
}
