// Signs in, shows the page that the address names, and keeps it fresh.

import { Actor } from './acting/actor.js';
import { progressPanels } from './acting/progress.js';
import { standingBanner } from './acting/standing.js';
import { Api, Problem, errorOf } from './api.js';
import { Directory } from './directory.js';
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
const progress = /** @type {HTMLElement} */ (document.getElementById('progress'));

/** One stay on one address. */
class Visitor {
  /** @type {GroupState|undefined} */ state;
  /** @type {Draw|undefined} */ #draw;
  /** @type {Error|undefined} */ #failure;
  #loadedMs = 0;
  #ended = false;
  #hurried = false;
  #wake = () => {};

  /** @param {Actor} actor @param {GroupState} [state] what the last visit knew of the group */
  constructor(actor, state) {
    const [, name = '', search] = /^#\/([^?]*)\??(.*)$/.exec(location.hash) ?? [];
    const query = Object.fromEntries(new URLSearchParams(search));
    const { api, directory } = actor;
    this.actor = actor;
    this.api = api;
    this.state = state;
    this.name = name;
    this.subject = `${name} ${query.id} ${query.page}`;
    const reload = () => {
      this.#loadedMs = 0;
    };
    /** @type {Load} */
    this.load =
      PAGES.get(name)?.open({ api, actor, directory, query, redraw: () => this.show(), reload }) ??
      (() => Promise.reject(new Problem(404, 'NOT_FOUND', 'the console has no such page')));
  }

  async run() {
    while (!this.#ended) {
      const startMs = performance.now();
      this.#hurried = false;
      if (!document.hidden || !this.#draw) await this.#refresh();
      if (this.#hurried) continue;
      const pauseMs = Math.min(LONGEST_PAUSE_MS, BACK_OFF * (performance.now() - startMs));
      await new Promise((wake) => {
        this.#wake = () => wake(undefined);
        setTimeout(wake, Math.max(POLL_MS, pauseMs));
      });
    }
  }

  /** Refreshes now, or as soon as the refresh under way has ended. */
  hurry() {
    this.#loadedMs = 0;
    this.#hurried = true;
    this.#wake();
  }

  end() {
    this.#ended = true;
  }

  show() {
    if (this.#ended) return;
    patch(progress, progressPanels(this.actor));
    if (!(this.#draw || this.#failure)) return;
    const failure = this.#failure;
    const arrived = main.firstElementChild?.getAttribute('data-key') !== this.subject;
    const signOut = () => {
      this.actor.retireAll();
      this.#signOut(new Problem(401, 'TOKEN_MISSING', ''));
    };
    const live = !failure || isRefusal(failure);
    patch(side, sidebar(this.actor, this.state, this.name, live, signOut));
    // Drawn after the sidebar is in place, since a graph is laid out for the room that is left.
    const content = this.#draw
      ? [failure && staleBanner(failure), standingBanner(this.actor), ...this.#draw()]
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
      await this.actor.directory.catchUp(state);
      this.state = state;
      nameKey('you', this.actor.person);
      nameKey('owner', state.group.owner);
      if (moved || this.#failure || Date.now() - this.#loadedMs > IDLE_RELOAD_MS) {
        this.#loadedMs = Date.now();
        this.#draw = await this.load(state);
      }
      this.#failure = undefined;
    } catch (error) {
      this.#failure = errorOf(error);
      if (isRefusal(error)) this.#draw = undefined;
      // A browser that reads by its own key is out once its delegation has ended.
      const lapsed = this.api.session.reader === this.actor.key?.did ? [401, 403] : [401];
      if (error instanceof Problem && lapsed.includes(error.status)) this.#signOut(error);
    }
    this.show();
  }

  /** @param {Problem} cause */
  #signOut(cause) {
    if (this.#ended) return;
    this.end();
    this.actor.closeBulk();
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
  patch(progress, []);
  patch(main, [signInPage(cause)]);
  document.title = 'Sign in · Muster';
}

/** @type {Visitor|undefined} */
let signedIn;

function signIn() {
  const session = openSession();
  if (typeof session === 'string') {
    showSignIn(new Problem(401, session, ''));
    return undefined;
  }
  const api = new Api(session);
  const redraw = () => signedIn?.show();
  const refresh = () => {
    redraw();
    signedIn?.hurry();
  };
  const actor = new Actor(api, new Directory(api), redraw, refresh);
  actor.start();
  return new Visitor(actor);
}

function navigate() {
  signedIn?.end();
  if (signedIn && !isSigningIn()) {
    signedIn = new Visitor(signedIn.actor, signedIn.state);
  } else {
    signedIn?.actor.closeBulk();
    signedIn = signIn();
  }
  signedIn?.run();
}

applyTheme();
addEventListener('hashchange', navigate);
addEventListener('resize', () => signedIn?.show());
navigate();
