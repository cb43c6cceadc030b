// A task of a graph file, whose payload and result are the messages of task.proto.

import { fromBase64 } from '../bytes.js';
import { h } from '../dom.js';
import { counted, number, printable } from '../format.js';
import { card, facts, muted, name } from '../parts.js';
import { fieldsOf } from '../protobuf.js';

/** @import { Job } from '../messages.js' */

const SPEC = { version: 1, run: 2, inputs: 3, env: 4, outputs: 5, dir: 6 };
const VARIABLE = { name: 1, value: 2 };
const RESULT = { outputs: 2 };
const ENTRY = { path: 1, content: 2, link: 4 };
const BLOB = { size: 2 };
const MOST_LISTED = 50;

/** Returns nothing for any other job, such as a task of a graph that a program built. @param {Job} job */
export function taskCard({ graphId, payload, result }) {
  const spec = graphId ? readable(() => fieldsOf(fromBase64(payload))) : undefined;
  if (spec?.number(SPEC.version) !== 1 || !spec.text(SPEC.run)) return undefined;
  const variables = readable(() => spec.all(SPEC.env).map(variable));
  const written = readable(() => fieldsOf(fromBase64(result)).all(RESULT.outputs).map(output));
  return card(
    'Command',
    '',
    h('pre', {}, printable(spec.text(SPEC.run), '\r\n\t')),
    facts({
      Folder: spec.text(SPEC.dir) && name(spec.text(SPEC.dir)),
      Variables: lines(variables ?? []),
      Inputs: lines(spec.texts(SPEC.inputs)),
      Outputs: lines(written?.length ? written : spec.texts(SPEC.outputs)),
    }),
  );
}

/** Members can send any bytes. @template T @param {() => T} read */
function readable(read) {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** @param {Uint8Array} bytes */
function variable(bytes) {
  const fields = fieldsOf(bytes);
  return `${fields.text(VARIABLE.name)}=${fields.text(VARIABLE.value)}`;
}

/** @param {Uint8Array} bytes */
function output(bytes) {
  const entry = fieldsOf(bytes);
  const path = entry.text(ENTRY.path);
  if (entry.text(ENTRY.link)) return `${path} -> ${entry.text(ENTRY.link)}`;
  if (!entry.all(ENTRY.content).length) return `${path}/`;
  return `${path} (${counted(fieldsOf(entry.bytes(ENTRY.content)).number(BLOB.size), 'byte')})`;
}

/** @param {string[]} texts */
function lines(texts) {
  const rest =
    texts.length > MOST_LISTED && muted(`and ${number(texts.length - MOST_LISTED)} more`);
  return (
    texts.length > 0 && [texts.slice(0, MOST_LISTED).map((text) => h('div', {}, name(text))), rest]
  );
}
