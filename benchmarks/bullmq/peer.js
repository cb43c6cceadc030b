// @ts-check
// BullMQ's side of the benchmark: `node peer.js REDIS_PORT`. It reads one Round a line, as JSON, and
// answers each with a line. Jobs are removed as they complete, and each round starts on an empty
// Redis. Each worker has a process of its own, which is kept from round to round and so stays warm.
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
const REPORT_MS = 50;
const port = Number(process.argv[2]);
const connection = { host: "127.0.0.1", port };
const opts = { removeOnComplete: true };
const filler = randomBytes(1 << 20).toString("base64");

/**
 * @typedef {object} Round
 * @property {number} jobs
 * @property {number} workers
 * @property {number} slots for each worker; 0 leaves BullMQ its default
 * @property {number} [handlerMs] how long the handler sleeps
 * @property {boolean} [backlog] whether the jobs are all there before the workers start
 * @property {number} [perSecond] submits single jobs at this rate, and times the start of each
 */

/** @typedef {{completed: number, lastNanos: string}} Tally */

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
 * Works off one queue until the parent says to stop. It tells the parent when it is listening, then
 * its tally now and then, and at last the microseconds until each job started.
 * @param {Round & {queue: string}} round
 * @returns {Promise<void>}
 */
async function work({ queue, slots, handlerMs, perSecond }) {
  /** @type {number[]} */
  const micros = [];
  /** @type {(job: {data: string}) => Promise<void>} */
  const handler = async (job) => {
    if (handlerMs) await sleep(handlerMs);
    if (!perSecond) return;
    micros.push(Number(process.hrtime.bigint() - BigInt(job.data.slice(0, TIME_DIGITS))) / 1000);
  };
  const worker = new Worker(queue, handler, { connection, ...(slots > 0 && { concurrency: slots }) });
  let completed = 0;
  let lastNanos = 0n;
  worker.on("completed", () => {
    completed++;
    lastNanos = process.hrtime.bigint();
  });
  await worker.waitUntilReady();
  process.send?.({});
  const tallies = setInterval(() => process.send?.({ completed, lastNanos: `${lastNanos}` }), REPORT_MS);
  await once(process, "message");
  clearInterval(tallies);
  await worker.close();
  process.send?.({ micros });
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

/**
 * Returns when the last of the jobs completed. All processes share the monotonic clock, so it does
 * not matter how late the tallies come.
 * @param {import("node:child_process").ChildProcess[]} workers
 * @param {number} jobs
 * @returns {Promise<bigint>}
 */
function lastCompletion(workers, jobs) {
  const counts = workers.map(() => 0);
  let endNanos = 0n;
  return new Promise((resolve) => {
    workers.forEach((worker, at) =>
      worker.on("message", (/** @type {Partial<Tally>} */ { completed, lastNanos }) => {
        if (!completed || !lastNanos) return;
        counts[at] = completed;
        if (BigInt(lastNanos) > endNanos) endNanos = BigInt(lastNanos);
        if (counts.reduce((sum, count) => sum + count) >= jobs) resolve(endNanos);
      }),
    );
  });
}

/**
 * @param {import("node:child_process").ChildProcess} worker
 * @returns {Promise<number[]>} the microseconds until each of its jobs started
 */
function stop(worker) {
  worker.removeAllListeners("message");
  worker.send("stop");
  return new Promise((resolve) =>
    worker.on("message", (/** @type {{micros?: number[]}} */ { micros }) => micros && resolve(micros)),
  );
}

/** @returns {Promise<void>} */
async function serve() {
  /** @type {import("node:child_process").ChildProcess[]} */
  const processes = [];
  const redis = new Redis(connection);
  let rounds = 0;
  for await (const line of createInterface({ input: process.stdin })) {
    /** @type {Round} */
    const round = JSON.parse(line);
    const { jobs, backlog, perSecond } = round;
    while (processes.length < round.workers) {
      const fresh = fork(fileURLToPath(import.meta.url), process.argv.slice(2));
      fresh.on("exit", (code) => process.exit(code ?? 1));
      processes.push(fresh);
    }
    const workers = processes.slice(0, round.workers);
    await redis.flushall();
    const queue = new Queue(`round-${rounds++}`, { connection });
    if (backlog) await submitInBatches(queue, jobs);
    const finished = lastCompletion(workers, jobs);
    let startNanos = process.hrtime.bigint();
    workers.forEach((worker) => worker.send({ ...round, queue: queue.name }));
    await Promise.all(workers.map((worker) => once(worker, "message")));
    if (!backlog) {
      await queue.waitUntilReady();
      startNanos = process.hrtime.bigint();
      await (perSecond ? submitAtRate(queue, jobs, perSecond) : submitInBatches(queue, jobs));
    }
    const seconds = Number((await finished) - startNanos) / 1e9;
    const micros = (await Promise.all(workers.map(stop))).flat();
    const unfinished = await queue.getJobCountByTypes("waiting", "active", "failed");
    await queue.close();
    console.log(JSON.stringify({ seconds, unfinished, micros }));
  }
  redis.disconnect();
  processes.forEach((worker) => worker.kill());
}

if (process.send) {
  process.on("message", (/** @type {(Round & {queue: string}) | "stop"} */ order) => {
    if (order !== "stop") void work(order);
  });
} else {
  await serve();
}
