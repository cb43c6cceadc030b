import { personsRights } from '../acting/offers.js';
import { didOf, fromBase64, hex } from '../bytes.js';
import { command, commandFor } from '../commands.js';
import { h } from '../dom.js';
import { number } from '../format.js';
import { key, nameKey } from '../keys.js';
import { card, facts, heading, moment, muted } from '../parts.js';
import { fieldsOf } from '../protobuf.js';

/** @import { Page } from '../pages.js' */

const CHECKPOINT = { sequence: 3, logTimeMs: 4, chainHead: 5, stateHash: 6, rootHash: 7 };

/** @type {Page} */
export function auditPage({ api, actor }) {
  return async () => {
    const signed = await api.get('/checkpoint');
    const fields = fieldsOf(fromBase64(signed.checkpoint));
    const signer = didOf(fromBase64(signed.signer));
    nameKey('service', signer);
    return () => [
      heading(
        'Audit',
        'Every change is an entry in a hash chain, and the service signs where the chain stands.',
      ),
      card(
        'Latest checkpoint',
        '',
        facts({
          Entry: h('strong', {}, number(fields.number(CHECKPOINT.sequence))),
          'Log time': moment(fields.number(CHECKPOINT.logTimeMs)),
          'Chain head': digest(fields.bytes(CHECKPOINT.chainHead), 'Covers every entry so far.'),
          'Root hash': digest(
            fields.bytes(CHECKPOINT.rootHash),
            'Covers all state, jobs included.',
          ),
          'State hash': digest(
            fields.bytes(CHECKPOINT.stateHash),
            'Covers members and rules, and no jobs.',
          ),
          'Signed by': key(signer),
          Signature: digest(fromBase64(signed.signature), 'Ed25519. This page does not check it.'),
        }),
      ),
      card(
        'Check it yourself',
        '',
        h(
          'div.body.stack',
          {},
          muted(
            'Export the log, then replay it offline. The replay checks every signature and must reach the same hashes.',
          ),
          personsRights(actor).readsEverything()
            ? [
                command(commandFor(api, 'audit export', 'audit-log')),
                command('muster audit verify audit-log'),
              ]
            : 'That takes a key that may read every kind, and is an admin or in every context.',
        ),
      ),
    ];
  };
}

/** @param {Uint8Array} bytes @param {string} meaning */
function digest(bytes, meaning) {
  return [h('code', {}, hex(bytes)), h('div.muted', {}, meaning)];
}
