// @ts-check
// BullMQ's side of the benchmark: `node peer.js REDIS_PORT CONCURRENCY`. It reads lines of
// "throughput JOBS", "latency JOBS PER_SECOND" or "drain JOBS SLOTS HANDLER_MS", and answers each
// with one line of JSON. Jobs are removed as they complete, and each round starts on an empty Redis.
// The worker runs in a process of its own, so that BullMQ can use more than one core.
import { fork } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Queue, Worker } from "bullmq";
import { Redis } from "ioredis";

const BATCH = 1000;
const PAYLOAD_BYTES = 100;
const TIME_DIGITS = 20;
const [port, concurrency] = process.argv.slice(2).map(Number);
const connection = { host: "127.0.0.1", port };
const opts = { removeOnComplete: true };
const filler = randomBytes(1 << 20).toString("base64");

/** @typedef {{queue: string, jobs: number, timed: boolean, slots: number, handlerMs: number}} Order */

/**
 * @param {bigint} dueNanos when the job should have been submitted, on the monotonic clock
 * @returns {string}
 */
function payload(dueNanos) {
  const start = Math.floor(Math.random() * (filler.length - PAYLOAD_BYTES));
  const rest = filler.slice(start, start + PAYLOAD_BYTES - TIME_DIGITS);
  return String(dueNanos).padStart(TIME_DIGITS, "0") + rest;
}

/**
 * Works off one queue, and tells the parent when it is listening and when all is recorded.
 * @param {Order} order
 * @returns {Promise<void>}
 */
async function work({ queue, jobs, timed, slots, handlerMs }) {
  /** @type {number[]} */
  const micros = [];
  /** @type {(job: {data: string}) => Promise<void>} */
  const handler = async (job) => {
    if (handlerMs > 0) await sleep(handlerMs);
    if (!timed) return;
    micros.push(Number(process.hrtime.bigint() - BigInt(job.data.slice(0, TIME_DIGITS))) / 1000);
  };
  const worker = new Worker(queue, handler, { connection, ...(slots > 0 && { concurrency: slots }) });
  let completed = 0;
  worker.on("completed", () => {
    if (++completed < jobs) return;
    process.send?.(micros);
    void worker.close();
  });
  await worker.waitUntilReady();
  process.send?.([]);
}

/**
 * @param {Queue} queue
 * @param {number} jobs
 * @returns {Promise<void>}
 */
async function submitInBatches(queue, jobs) {
  for (let sent = 0; sent < jobs; sent += BATCH) {
    const length = Math.min(BATCH, jobs - sent);
    await queue.addBulk(Array.from({ length }, () => ({ name: "noop", data: payload(0n), opts })));
  }
}

/**
 * Node's timers count whole milliseconds, so a job is timed from when it is sent. That leaves out
 * any delay of this loop, in BullMQ's favour.
 * @param {Queue} queue
 * @param {number} jobs
 * @param {number} perSecond
 * @returns {Promise<void>}
 */
async function submitAtRate(queue, jobs, perSecond) {
  const startMs = performance.now();
  for (let sent = 0; sent < jobs; sent++) {
    const waitMs = startMs + (sent * 1000) / perSecond - performance.now();
    if (waitMs > 0) await sleep(waitMs);
    void queue.add("noop", payload(process.hrtime.bigint()), opts);
  }
}

/** @returns {Promise<void>} */
async function serve() {
  const worker = fork(fileURLToPath(import.meta.url), process.argv.slice(2));
  const redis = new Redis(connection);
  let round = 0;
  for await (const line of createInterface({ input: process.stdin })) {
    const [command, ...numbers] = line.split(" ");
    const [jobs, perSecondOrSlots, handlerMs = 0] = numbers.map(Number);
    const queue = new Queue(`round-${round++}`, { connection });
    const timed = command === "latency";
    const drains = command === "drain";
    await redis.flushall();
    if (drains) await submitInBatches(queue, jobs);
    let startMs = performance.now();
    const slots = drains ? perSecondOrSlots : concurrency;
    worker.send({ queue: queue.name, jobs, timed, slots, handlerMs });
    await once(worker, "message");
    const finished = once(worker, "message");
    if (!drains) {
      startMs = performance.now();
      await (timed ? submitAtRate(queue, jobs, perSecondOrSlots) : submitInBatches(queue, jobs));
    }
    const [micros] = await finished;
    const seconds = (performance.now() - startMs) / 1000;
    const completed = jobs - (await queue.getJobCountByTypes("waiting", "active", "failed"));
    await queue.close();
    console.log(JSON.stringify({ seconds, completed, micros }));
  }
  redis.disconnect();
  worker.kill();
}

if (process.send) {
  process.on("message", (order) => void work(/** @type {Order} */ (order)));
} else {
  await serve();
}
