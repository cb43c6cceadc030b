// The overview's two charts, and each kind's two plots.

import { h, svg } from '../dom.js';
import { clock, counted, duration, number } from '../format.js';
import { card, muted } from '../parts.js';

/** @import { Child } from '../dom.js' */
/** @import { ActivityWindow, Bucket, KindBucket, Span, Waits } from './activity.js' */
/**
 * A series is drawn up to its `value`, or to `top` if it is stacked on another.
 * @template B
 * @typedef {{
 *   tone: string, label: string, value: (bucket: B) => number, top?: (bucket: B) => number
 * }} Series
 */

/** @type {Series<Waits>[]} */
const WAITS = [
  { tone: 'faint', label: 'longest', value: (each) => each.longestWaitMs },
  { tone: 'claimed', label: 'mean', value: (each) => each.totalWaitMs / (each.started || 1) },
];

/** @param {ActivityWindow} activity */
export function activityCharts({ buckets, bucketMs }) {
  const total = (/** @type {'succeeded'|'failed'|'started'|'totalWaitMs'} */ field) =>
    buckets.reduce((sum, bucket) => sum + bucket[field], 0);
  const longestMs = Math.max(...buckets.map((bucket) => bucket.longestWaitMs));
  const partial =
    buckets.some((bucket) => bucket.skipped) &&
    ' Grey spans were too busy to read, or are gone from Kafka.';
  const rate = (/** @type {number} */ count) => {
    const perSecond = (count * 1_000) / bucketMs;
    return perSecond >= 1
      ? `${number(perSecond)}/s`
      : `${counted(count, 'job')} in ${duration(bucketMs)}`;
  };
  return [
    chart(
      'Throughput',
      [
        number(total('succeeded')),
        muted(` succeeded, ${counted(total('failed'), 'attempt')} failed.`, partial),
      ],
      buckets,
      rate,
      [
        {
          tone: 'failed',
          label: 'failed',
          value: (each) => each.failed,
          top: (each) => each.succeeded + each.failed,
        },
        { tone: 'completed', label: 'succeeded', value: (each) => each.succeeded },
      ],
    ),
    chart(
      'Waiting time',
      total('started')
        ? [
            duration(total('totalWaitMs') / total('started')),
            muted(` on average, ${duration(longestMs)} at most.`),
          ]
        : ['–', muted(' Nothing started in this time, graph tasks and retries aside.')],
      buckets,
      duration,
      WAITS,
    ),
  ];
}

/** @param {KindBucket[]} buckets */
export function queuePlots(buckets) {
  /** @param {string} title @param {(value: number) => string} unit @param {Series<KindBucket>[]} series */
  const small = (title, unit, series) => {
    const { peak, picture } = plot(title, buckets, unit, series);
    return h(
      'div',
      { 'data-key': title },
      h('div.axis', {}, h('strong', {}, title), peak > 0 && h('span', {}, `Peak ${unit(peak)}`)),
      picture,
      h('div.axis', {}, h('span', {}, clock(buckets[0]?.startMs ?? 0)), h('span', {}, 'now')),
    );
  };
  return [
    small('Depth', number, [
      { tone: 'pale', label: 'at most', value: (each) => each.mostPending },
      { tone: 'pending', label: 'at the end', value: (each) => each.pending },
    ]),
    small('Wait', duration, WAITS),
  ];
}

/**
 * @param {string} title @param {Child} summary @param {Bucket[]} buckets
 * @param {(value: number) => string} unit @param {Series<Bucket>[]} series
 */
function chart(title, summary, buckets, unit, series) {
  const { peak, picture } = plot(title, buckets, unit, series);
  const legend = series.toReversed().map(({ tone, label }) => h(`span.swatch.${tone}`, {}, label));
  return card(
    title,
    peak > 0 && `Peak ${unit(peak)}`,
    h(
      'div.body',
      {},
      h('p.figure', {}, summary),
      picture,
      h(
        'div.axis',
        {},
        h('span', {}, clock(buckets[0]?.startMs ?? 0)),
        h('span', {}, legend),
        h('span', {}, 'now'),
      ),
    ),
  );
}

/**
 * Draws each series in front of the one before.
 * @template {Span} B
 * @param {string} title @param {B[]} buckets
 * @param {(value: number) => string} unit @param {Series<B>[]} series
 */
function plot(title, buckets, unit, series) {
  const peak = Math.max(...series.flatMap(({ value, top = value }) => buckets.map(top)));
  const columns = buckets.map((bucket, x) => {
    const values = series.toReversed().map(({ label, value }) => `${unit(value(bucket))} ${label}`);
    const bars = series.map(({ tone, value, top = value }) => {
      const height = value(bucket) && Math.max(0.02, top(bucket) / peak);
      return height > 0 && svg(`rect.${tone}`, { x: x + 0.14, width: 0.72, y: 1 - height, height });
    });
    const told = bucket.skipped ? 'not read' : values.join(', ');
    return svg(
      'g',
      {},
      svg('title', {}, `${clock(bucket.startMs)}: ${told}`),
      svg(bucket.skipped ? 'rect.unread' : 'rect.column', { x, width: 1, height: 1 }),
      bars,
    );
  });
  const frame = { viewBox: `0 0 ${buckets.length} 1`, preserveAspectRatio: 'none', role: 'img' };
  return {
    peak,
    picture: svg('svg.chart', { ...frame, 'aria-label': `${title} over time` }, columns),
  };
}
