// Every page, by the name that it has in the address.

import { auditPage } from './pages/audit.js';
import { bufferPage } from './pages/buffer.js';
import { failuresPage } from './pages/failures.js';
import { graphPage } from './pages/graph.js';
import { graphsPage } from './pages/graphs.js';
import { jobPage } from './pages/job.js';
import { jobsPage } from './pages/jobs.js';
import { membersPage } from './pages/members.js';
import { overviewPage } from './pages/overview.js';
import { queuesPage } from './pages/queues.js';
import { rulesPage } from './pages/rules.js';
import { workersPage } from './pages/workers.js';

/** @import { Actor } from './acting/actor.js' */
/** @import { Api } from './api.js' */
/** @import { Directory } from './directory.js' */
/** @import { Child } from './dom.js' */
/** @import { GroupState } from './messages.js' */

/**
 * A page is opened once per visit, loaded at every refresh, and drawn after each load.
 * `redraw` draws it now, and `reload` has it loaded at the next poll even if the log stands still.
 * @typedef {{
 *   api: Api, actor: Actor, directory: Directory, query: Record<string, string>,
 *   redraw: () => void, reload: () => void
 * }} Visit
 * @typedef {() => Child[]} Draw
 * @typedef {(state: GroupState) => Promise<Draw>} Load
 * @typedef {(visit: Visit) => Load} Page
 */

/**
 * A page with `under` is reached from that one. The others are in the sidebar, with an icon.
 * @type {Map<string, {title: string, open: Page, icon?: string, under?: string}>}
 */
export const PAGES = new Map([
  ['', { title: 'Overview', open: overviewPage, icon: 'M3 13V8M8 13V3M13 13V6' }],
  ['queues', { title: 'Queues', open: queuesPage, icon: 'M2.5 4v8M6 4v8M9.5 8h4M12 6l2 2-2 2' }],
  [
    'failures',
    { title: 'Failures', open: failuresPage, icon: 'M8 2.5l6 11H2zM8 6.8v2.7M8 11.5v.01' },
  ],
  ['jobs', { title: 'Jobs', open: jobsPage, icon: 'M2.5 4h11M2.5 8h11M2.5 12h7' }],
  ['job', { title: 'Job', open: jobPage, under: 'jobs' }],
  [
    'graphs',
    {
      title: 'Graphs',
      open: graphsPage,
      icon: 'M6 2h4v3H6zM2 11h4v3H2zM10 11h4v3h-4zM8 5v3M4 11V8h8v3',
    },
  ],
  ['graph', { title: 'Graph', open: graphPage, under: 'graphs' }],
  ['workers', { title: 'Workers', open: workersPage, icon: 'M1.5 8h3l2-5 3 10 2-5h3' }],
  [
    'members',
    {
      title: 'Members',
      open: membersPage,
      icon: 'M8 2a2.7 2.7 0 1 0 .01 0M2.8 14a5.2 4.4 0 0 1 10.4 0',
    },
  ],
  ['rules', { title: 'Rules', open: rulesPage, icon: 'M2 5h12M2 11h12M5.5 3v4M10.5 9v4' }],
  ['buffer', { title: 'Buffer', open: bufferPage, icon: 'M8 2a6 6 0 1 0 .01 0M8 5v3l2 1.5' }],
  [
    'audit',
    {
      title: 'Audit',
      open: auditPage,
      icon: 'M8 1.8l5 2V8c0 3-2 5-5 6.2C5 13 3 11 3 8V3.8zM6 8l1.5 1.5L10 6.5',
    },
  ],
]);
