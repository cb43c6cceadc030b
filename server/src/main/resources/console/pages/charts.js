// The overview's two charts.

import { h, svg } from '../dom.js';
import { clock, counted, duration, number } from '../format.js';
import { card, muted } from '../parts.js';

/** @import { Child } from '../dom.js' */
/** @import { ActivityWindow, Bucket } from './activity.js' */
/**
 * A series is drawn up to its `value`, or to `top` if it is stacked on another.
 * @typedef {(bucket: Bucket) => number} Measure
 * @typedef {{tone: string, label: string, value: Measure, top?: Measure}} Series
 */

/** @param {ActivityWindow} activity */
export function activityCharts({ buckets, bucketMs }) {
  const total = (/** @type {'succeeded'|'failed'|'started'|'totalWaitMs'} */ field) =>
    buckets.reduce((sum, bucket) => sum + bucket[field], 0);
  const longestMs = Math.max(...buckets.map((bucket) => bucket.longestWaitMs));
  const partial = buckets.some((bucket) => bucket.skipped) &&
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
      [
        { tone: 'faint', label: 'longest', value: (each) => each.longestWaitMs },
        { tone: 'claimed', label: 'mean', value: (each) => each.totalWaitMs / (each.started || 1) },
      ],
    ),
  ];
}

/**
 * Draws each series in front of the one before.
 * @param {string} title @param {Child} summary @param {Bucket[]} buckets
 * @param {(value: number) => string} unit @param {Series[]} series
 */
function chart(title, summary, buckets, unit, series) {
  const peak = Math.max(...series.flatMap(({ value, top = value }) => buckets.map(top)));
  const columns = buckets.map((bucket, x) => {
    const values = series.toReversed().map(({ label, value }) => `${unit(value(bucket))} ${label}`);
    const bars = series.map(({ tone, value, top = value }) => {
      const height = value(bucket) && Math.max(0.02, top(bucket) / peak);
      return svg(`rect.${tone}`, { x: x + 0.14, width: 0.72, y: 1 - height, height });
    });
    return svg(
      'g',
      {},
      svg('title', {}, `${clock(bucket.startMs)}: ${values.join(', ')}`),
      svg(bucket.skipped ? 'rect.unread' : 'rect.column', { x, width: 1, height: 1 }),
      bars,
    );
  });
  const legend = series.toReversed().map(({ tone, label }) => h(`span.swatch.${tone}`, {}, label));
  const frame = { viewBox: `0 0 ${buckets.length} 1`, preserveAspectRatio: 'none' };
  return card(
    title,
    peak > 0 && `Peak ${unit(peak)}`,
    h(
      'div.body',
      {},
      h('p.figure', {}, summary),
      svg('svg.chart', { ...frame, role: 'img', 'aria-label': `${title} over time` }, columns),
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
