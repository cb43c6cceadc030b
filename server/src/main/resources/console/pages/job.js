import { deedOnKind, deedsOnGraph, deedsOnJob } from '../acting/deeds.js';
import { buttons, commands } from '../acting/offers.js';
import { Problem } from '../api.js';
import { didOf, fromBase64, hex } from '../bytes.js';
import { h } from '../dom.js';
import { counted, number, printable } from '../format.js';
import { key, nameKey, withKeysAndTimes } from '../keys.js';
import { address, card, facts, heading, kindLink, linkTo, moment, muted, name } from '../parts.js';
import { jobBadge } from '../states.js';
import { rerunAdvice } from './graphs.js';
import { Log } from './log.js';
import { taskCard } from './task.js';
import { Timeline } from './timeline.js';

/** @import { Api } from '../api.js' */
/** @import { Job } from '../messages.js' */
/** @import { Page } from '../pages.js' */

const SHOWN_CHARS = 16_384;
const SHOWN_BINARY_BYTES = 512;
const UNSUCCESSFUL = ['FAILED', 'CANCELLED', 'SKIPPED'];

/** @type {Page} */
export function jobPage({ api, actor, directory, query: { id = '' }, reload }) {
  const timeline = new Timeline(api, id, reload);
  const log = new Log(api, id);
  api.get('/checkpoint').then(
    ({ signer }) => nameKey('service', didOf(fromBase64(signer))),
    () => {}, // The service's key then goes unlabelled, and the page reports the fault itself.
  );
  return async () => {
    const [job, why] = await Promise.all([api.get('/job', { id }), api.get('/job/why', { id })]);
    const [run] = await Promise.all([endedRun(api, job), timeline.catchUp(job), log.catchUp()]);
    // Writing to a log makes no entry, so the group can stand still meanwhile.
    if (job.state === 'CLAIMED') reload();
    const heldByPause = job.state === 'PENDING' && directory.pauseOf(job.kind);
    const deeds = [
      ...deedsOnJob(job, why.nameTaken),
      ...(run ? deedsOnGraph(run.graph, run.whole) : []),
      ...(heldByPause ? [deedOnKind(directory, job.kind)] : []),
    ];
    const task = taskCard(job);
    const contents = task ? [] : [content('Payload', job.payload), content('Result', job.result)];
    return () => [
      heading(name(job.jobId), ['Job of kind ', kindLink(job.kind)]),
      h(
        `section.card.why.${job.state.toLowerCase()}`,
        {},
        h(
          'p',
          { role: 'status' },
          h('span.whole', {}, jobBadge(job)),
          h('span', {}, withKeysAndTimes(why.text)),
        ),
        why.nameTaken &&
          UNSUCCESSFUL.includes(job.state) &&
          !job.replacedBy &&
          muted('It cannot be retried while a later job with its name is unfinished.'),
        run && rerunAdvice(run.graph),
        buttons(actor, deeds),
        commands(actor, deeds),
      ),
      h(
        'div.halves',
        {},
        h('div.stack', {}, timeline.card(), card('Details', '', details(job))),
        h(
          'div.stack',
          {},
          task?.cloneNode(true),
          log.card(),
          job.error &&
            (job.state === 'FAILED' || !UNSUCCESSFUL.includes(job.state)) &&
            card('Latest error', '', h('pre', {}, printable(job.error, '\r\n\t'))),
          contents.map((each) => each?.cloneNode(true)),
        ),
      ),
    ];
  };
}

/** Returns the graph of a task that did not succeed, once that has ended. @param {Api} api @param {Job} job */
async function endedRun(api, { graphId: id, state }) {
  if (!id || !UNSUCCESSFUL.includes(state)) return undefined;
  try {
    const graph = await api.get('/graph', { id });
    if (graph.state === 'RUNNING') return undefined;
    const { rows } = await api.list('/graph/tasks', { id }, 1);
    return { graph, whole: rows[0]?.rank === 0 };
  } catch (error) {
    // A key can see a task and not its graph.
    if (error instanceof Problem && error.status === 404) return undefined;
    throw error;
  }
}

/** @param {Job} job */
function details(job) {
  const running = job.state === 'CLAIMED';
  return facts({
    'Scheduled by': key(job.scheduler),
    Worker: job.claimer && key(job.claimer),
    Attempt: job.attempt,
    Progress: running &&
      job.progress && [
        h('progress', { value: job.progress.percent, max: 100 }),
        ` ${job.progress.percent}% `,
        name(job.progress.note),
      ],
    'Lease ends': running && moment(job.leaseDeadlineMs),
    Graph: job.graphId && linkTo('graph', job.graphId),
    Schedule: job.scheduleId && name(job.scheduleId),
    Context: job.context && name(job.context),
    Key: job.key && h('a', { href: address('jobs', { key: job.key }) }, name(job.key)),
    'Unique name': job.unique && name(job.unique),
    'Debounce name': job.debounce && name(job.debounce),
    'Replaced by': job.replacedBy && linkTo('job', job.replacedBy),
    Priority: job.priority,
    Created: moment(job.createdAtMs),
    'Not before': job.state === 'PENDING' && moment(job.runAtMs),
    Deadline: moment(job.deadlineMs),
    Finished: moment(job.finishedAtMs),
    Artifacts:
      job.outputArtifacts.length > 0 && job.outputArtifacts.map((id) => h('div', {}, name(id))),
  });
}

/** Shows bytes as text if they are text, and otherwise in hex. @param {string} title @param {string} base64 */
function content(title, base64) {
  if (!base64) return undefined;
  const bytes = fromBase64(base64);
  const size = counted(bytes.length, 'byte');
  const text = new TextDecoder().decode(bytes);
  if (/[\0\ufffd]/.test(text)) {
    const dump = hex(bytes.subarray(0, SHOWN_BINARY_BYTES)).replace(/../g, '$& ');
    const part = bytes.length > SHOWN_BINARY_BYTES ? `, the first ${SHOWN_BINARY_BYTES}` : '';
    return card(title, `${size}${part} in hex`, h('pre.hex', {}, dump));
  }
  const part = text.length > SHOWN_CHARS ? `, the first ${number(SHOWN_CHARS)} characters` : '';
  return card(title, size + part, h('pre', {}, printable(text.slice(0, SHOWN_CHARS), '\r\n\t')));
}
