// What a job's attempts wrote, read on as they write.

import { fromBase64 } from '../bytes.js';
import { h } from '../dom.js';
import { counted, printable } from '../format.js';
import { key } from '../keys.js';
import { card } from '../parts.js';

/** @import { Api } from '../api.js' */

/** As the service does, the page keeps each attempt's start and end, and the last few attempts. */
const KEPT = { startChars: 32_768, endChars: 229_376, attempts: 8 };
const COLOUR = /\u001b\[[\d;]*m/g;

export class Log {
  /** @type {Map<number, {writer: string, decoder: TextDecoder, text: string, shown: string}>} */
  #attempts = new Map();
  #attemptsCut = 0;
  #cursor = '';
  finished = false;

  /** @param {Api} api @param {string} jobId */
  constructor(api, jobId) {
    this.api = api;
    this.jobId = jobId;
  }

  async catchUp() {
    const reply = await this.api.get('/job/log', { id: this.jobId, cursor: this.#cursor });
    for (const { attempt, writer, chunks } of reply.attempts) {
      const kept = this.#attempts.get(attempt);
      let { decoder, text } = kept ?? { decoder: new TextDecoder(), text: '' };
      for (const { data, cutBytes } of chunks) {
        if (Number(cutBytes)) text += `${decoder.decode()}\n[${counted(cutBytes, 'byte')} cut]\n`;
        // A chunk can end within a character.
        text += decoder.decode(fromBase64(data), { stream: true });
      }
      if (text.length > KEPT.startChars + KEPT.endChars) {
        text = `${text.slice(0, KEPT.startChars)}\n[lines cut]\n${text.slice(-KEPT.endChars)}`;
      }
      const shown = printable(text.replace(COLOUR, '').replace(/\r\n?/g, '\n'), '\n\t');
      this.#attempts.set(attempt, { writer, decoder, text, shown });
    }
    const dropped = [...this.#attempts.keys()].slice(0, -KEPT.attempts);
    dropped.forEach((attempt) => this.#attempts.delete(attempt));
    this.#attemptsCut = Math.max(reply.attemptsCut, this.#attemptsCut + dropped.length);
    this.#cursor = reply.cursor;
    this.finished = reply.finished;
  }

  card() {
    const attempts = [...this.#attempts].map(([attempt, { writer, shown }]) =>
      h(
        'section',
        { 'data-key': attempt },
        h('h3', {}, `Attempt ${attempt} on `, key(writer)),
        h('pre', {}, shown),
      ),
    );
    const cut =
      this.#attemptsCut > 0 && `Without ${counted(this.#attemptsCut, 'earlier attempt')}. `;
    const none = this.finished ? 'It wrote nothing that was kept.' : 'It has written nothing yet.';
    return card(
      'Log',
      [cut, !this.finished && h('span.connection.completed', {}, 'Following')],
      attempts.length
        ? h('div.log', { tabindex: 0, role: 'log' }, h('div', {}, attempts))
        : h('p.body.muted', {}, none),
    );
  }
}
