// Signs in, shows the page that the address names, and keeps it fresh.

import { Api, Problem } from './api.js';
import { h, patch } from './dom.js';
import { nameKey } from './keys.js';
import { PAGES } from './pages.js';
import { failurePage, signInPage, staleBanner, stuckBanner } from './pages/problems.js';
import { closeSession, isSigningIn, openSession } from './session.js';
import { applyTheme, sidebar } from './sidebar.js';

/** @import { GroupState } from './messages.js' */
/** @import { Draw, Load } from './pages.js' */

const POLL_MS = 1_000;
/** Health, rates and deadlines move with time, even while the log stands still. */
const IDLE_RELOAD_MS = 5_000;
/** The pause after a refresh is this many times its length, so a busy service is asked less. */
const BACK_OFF = 3;
const LONGEST_PAUSE_MS = 10_000;

const main = /** @type {HTMLElement} */ (document.getElementById('main'));
const side = /** @type {HTMLElement} */ (document.getElementById('sidebar'));

/** One stay on one address. */
class Visitor {
  /** @type {GroupState|undefined} */ state;
  /** @type {Draw|undefined} */ #draw;
  /** @type {Error|undefined} */ #failure;
  #loadedMs = 0;
  #ended = false;

  /** @param {Api} api @param {GroupState} [state] what the last visit knew of the group */
  constructor(api, state) {
    const [, name = '', search] = /^#\/([^?]*)\??(.*)$/.exec(location.hash) ?? [];
    const query = Object.fromEntries(new URLSearchParams(search));
    this.api = api;
    this.state = state;
    this.name = name;
    this.subject = `${name} ${query.id} ${query.page}`;
    const reload = () => {
      this.#loadedMs = 0;
    };
    /** @type {Load} */
    this.load =
      PAGES.get(name)?.open({ api, query, redraw: () => this.show(), reload }) ??
      (() => Promise.reject(new Problem(404, 'NOT_FOUND', 'the console has no such page')));
  }

  async run() {
    while (!this.#ended) {
      const startMs = performance.now();
      if (!document.hidden || !this.#draw) await this.#refresh();
      const pauseMs = Math.min(LONGEST_PAUSE_MS, BACK_OFF * (performance.now() - startMs));
      await new Promise((wake) => setTimeout(wake, Math.max(POLL_MS, pauseMs)));
    }
  }

  end() {
    this.#ended = true;
  }

  show() {
    if (this.#ended || !(this.#draw || this.#failure)) return;
    const failure = this.#failure;
    const arrived = main.firstElementChild?.getAttribute('data-key') !== this.subject;
    const signOut = () => this.#signOut(new Problem(401, 'TOKEN_MISSING', ''));
    const { session } = this.api;
    patch(side, sidebar(session, this.state, this.name, !failure || isRefusal(failure), signOut));
    // Drawn after the sidebar is in place, since a graph is laid out for the room that is left.
    const content = this.#draw
      ? [failure && staleBanner(failure), ...this.#draw()]
      : [failure && failurePage(failure)];
    const stuck = this.api.stuck ? stuckBanner(this.api.stuck) : undefined;
    patch(main, [h('div.page', { 'data-key': this.subject }, stuck, ...content)]);
    const titles = [PAGES.get(this.name)?.title, this.state?.group.name, 'Muster'];
    document.title = titles.filter(Boolean).join(' · ');
    if (arrived) {
      main.focus({ preventScroll: true });
      scrollTo(0, 0);
    }
  }

  async #refresh() {
    try {
      const state = await this.api.get('');
      const moved = state.sequence !== this.state?.sequence;
      this.state = state;
      nameKey('owner', state.group.owner);
      nameKey('you', this.api.session.reader);
      if (moved || this.#failure || Date.now() - this.#loadedMs > IDLE_RELOAD_MS) {
        this.#loadedMs = Date.now();
        this.#draw = await this.load(state);
      }
      this.#failure = undefined;
    } catch (error) {
      this.#failure = error instanceof Error ? error : new Error(String(error));
      if (isRefusal(error)) this.#draw = undefined;
      if (error instanceof Problem && error.status === 401) this.#signOut(error);
    }
    this.show();
  }

  /** @param {Problem} cause */
  #signOut(cause) {
    if (this.#ended) return;
    this.end();
    closeSession(this.api.session);
    signedIn = undefined;
    showSignIn(cause);
  }
}

/** Whether the service answered with a no, as opposed to being out of reach. @param {unknown} error */
function isRefusal(error) {
  return error instanceof Problem && [400, 401, 403, 404].includes(error.status);
}

/** @param {Problem} cause */
function showSignIn(cause) {
  patch(side, []);
  patch(main, [signInPage(cause)]);
  document.title = 'Sign in · Muster';
}

/** @type {Visitor|undefined} */
let signedIn;

function navigate() {
  signedIn?.end();
  if (signedIn && !isSigningIn()) {
    signedIn = new Visitor(signedIn.api, signedIn.state);
  } else {
    const session = openSession();
    signedIn = typeof session === 'string' ? undefined : new Visitor(new Api(session));
    if (typeof session === 'string') showSignIn(new Problem(401, session, ''));
  }
  signedIn?.run();
}

applyTheme();
addEventListener('hashchange', navigate);
addEventListener('resize', () => signedIn?.show());
navigate();
