// Reads and writes the few messages that the console meets as bytes, by their field numbers.

/** @typedef {string|number|Uint8Array|undefined} Value */

/**
 * Splits a message of numbers and strings into its fields. Throws if it is malformed.
 * @param {Uint8Array} message
 */
export function fieldsOf(message) {
  /** @type {Map<number, number>} */
  const numbers = new Map();
  /** @type {Map<number, Uint8Array[]>} */
  const strings = new Map();
  let at = 0;
  const varint = () => {
    for (let value = 0, scale = 1; ; scale *= 128) {
      const byte = message[at++];
      if (byte === undefined) throw new RangeError('the message is cut short');
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  };
  while (at < message.length) {
    const tag = varint();
    const value = varint();
    if (tag % 8 === 0) {
      numbers.set(tag >> 3, value);
    } else if (tag % 8 === 2 && at + value <= message.length) {
      if (!strings.has(tag >> 3)) strings.set(tag >> 3, []);
      strings.get(tag >> 3)?.push(message.subarray(at, (at += value)));
    } else {
      throw new RangeError('the message has a field of an unknown type, or is cut short');
    }
  }
  const all = (/** @type {number} */ field) => strings.get(field) ?? [];
  const texts = (/** @type {number} */ field) =>
    all(field).map((bytes) => new TextDecoder().decode(bytes));
  return {
    all,
    texts,
    number: (/** @type {number} */ field) => numbers.get(field) ?? 0,
    bytes: (/** @type {number} */ field) => all(field).at(-1) ?? new Uint8Array(),
    text: (/** @type {number} */ field) => texts(field).at(-1) ?? '',
  };
}

/**
 * Serializes fields by their numbers. A list is a repeated field, and no number may be negative.
 * @param {Record<number, Value|Value[]>} fields
 */
export function message(fields) {
  /** @type {number[]} */
  const bytes = [];
  const varint = (/** @type {number} */ value) => {
    for (; value >= 128; value = Math.floor(value / 128)) bytes.push((value % 128) + 128);
    bytes.push(value);
  };
  for (const [field, values] of Object.entries(fields)) {
    for (const value of Array.isArray(values) ? values : [values]) {
      if (value === undefined) continue;
      if (typeof value === 'number') {
        varint(Number(field) * 8);
        varint(value);
        continue;
      }
      const content = typeof value === 'string' ? new TextEncoder().encode(value) : value;
      varint(Number(field) * 8 + 2);
      varint(content.length);
      for (const byte of content) bytes.push(byte);
    }
  }
  return Uint8Array.from(bytes);
}
