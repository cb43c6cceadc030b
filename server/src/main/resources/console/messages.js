// The fields that the console reads, as Protobuf's JSON has them: 64-bit numbers are strings, and
// bytes are base64.

/**
 * @typedef {'PENDING'|'CLAIMED'|'COMPLETED'|'FAILED'|'CANCELLED'|'SKIPPED'|'CACHED'} JobState
 *
 * @typedef {{
 *   jobId: string, kind: string, state: JobState, hold: string, claimer: string,
 *   scheduler: string, attempt: number, context: string, key: string, priority: number,
 *   error: string, graphId: string, scheduleId: string, sequence: string, createdAtMs: string,
 *   claimedAtMs: string, finishedAtMs: string, leaseDeadlineMs: string, runAtMs: string,
 *   deadlineMs: string, payload: string, result: string, outputArtifacts: string[],
 *   unique: string, debounce: string, replacedBy: string, holdsKey: boolean,
 *   progress?: {percent: number, note: string}
 * }} Job
 * @typedef {{jobs: Job[], nextPageToken: string, errorSummaries: string[]}} JobPage
 * @typedef {{text: string, errorSummary: string, nameTaken: boolean}} JobExplanation
 * @typedef {{causeId: string, kind: string, summary: string, count: string, example: Job}} Cause
 *
 * @typedef {{data: string, cutBytes: string}} LogChunk
 * @typedef {{
 *   attempts: {attempt: number, writer: string, chunks: LogChunk[]}[], cursor: string,
 *   finished: boolean, attemptsCut: number
 * }} JobLog
 *
 * @typedef {'pending'|'claimed'|'completed'|'cached'|'failed'|'cancelled'|'skipped'} Counted
 * @typedef {Record<Counted, string> & {
 *   kind: string, context: string, ready?: string, delayed?: string
 * }} KindCounts
 * @typedef {{
 *   kind: string, context: string, ready: string, oldestReadyMs: string, unserved: boolean
 * }} KindQueue
 *
 * @typedef {{
 *   graphId: string, state: string, policy: string, scheduler: string, tasks: number,
 *   completed: number, cached: number, failed: number, skipped: number, cancelled: number,
 *   createdAtMs: string, finishedAtMs: string, kinds: string[], context: string,
 *   reserved: boolean, file: string
 * }} Graph
 * @typedef {{name: string, depth: number, rank: number, parentRanks: number[], job: Job}} TaskRow
 *
 * @typedef {{
 *   groupId: string, name: string, owner: string, coordinator: string, stateHash: string,
 *   designations: {coordinator: string}[], rulesVersion: number,
 *   settings: {allowListOnly?: boolean}
 * }} Group
 * @typedef {{
 *   group: Group, sequence: string, bufferedOps: string, coordinatorQuietMs: string
 * }} GroupState
 *
 * @typedef {'READ'|'SCHEDULE'|'CLAIM'|'COMPLETE'|'PAUSE'|'CANCEL'|'RETRY'} Ability
 * @typedef {{ability: Ability, kindPrefixes: string[]}} Capability
 * @typedef {{
 *   did: string, name: string, role: string, capabilities: Capability[], delegationIds: string[]
 * }} Member
 * @typedef {{
 *   delegationId: string, issuer: string, audience: string, parentId: string, state: string,
 *   capabilities: Capability[], notBeforeMs: string, expiresMs: string, rootIssuer: string
 * }} Delegation
 * @typedef {{kind: string, route: string, stalled: boolean}} Route
 * @typedef {{
 *   scope: string, name: string, concurrency: number, rate: number, periodMs: string,
 *   moreRates: {rate: number, periodMs: string}[], fair: boolean, weight: number,
 *   ordered: boolean, passFailures: boolean
 * }} Limit
 * @typedef {{kind: string, author: string, sinceMs: string, untilMs: string}} Pause
 * @typedef {{
 *   scheduleId: string, cron: string, timeZone: string, kind: string, author: string,
 *   context: string, overlap: string, pause?: Pause
 * }} Schedule
 * @typedef {{
 *   member: Member, context: {name: string, open: boolean, detached: boolean},
 *   contextMember: {context: string, member: string}, delegation: Delegation, route: Route,
 *   limit: Limit, schedule: Schedule, keyListing: {did: string, list: string},
 *   leftOutRun: {dueMs: string, count: string, refusal: {detail: string}}, pause: Pause,
 *   nextRunsMs: string[]
 * }} Rows
 *
 * @typedef {{
 *   opId: string, author: string, missingParents: string[], bufferedAtMs: string
 * }} BufferedOp
 * @typedef {{
 *   did: string, status: string, phi: number|string, consecutiveFailures: number,
 *   lastSeenMs: string, leases: string, hosts: string[], kinds: string[], moreKinds: boolean
 * }} WorkerHealth
 * @typedef {{checkpoint: string, signer: string, signature: string}} SignedCheckpoint
 *
 * @typedef {{
 *   cause: string, job: Job, formerClaimer: string, opId: string, author: string,
 *   delegationId: string
 * }} JobChange
 * @typedef {{
 *   sequence: string, logTimeMs: string, change: JobChange, errorSummary: string
 * }} TimelineEntry
 * @typedef {{entries: TimelineEntry[], cursor: string, more: boolean, gone: string}} JobTimeline
 *
 * @typedef {{
 *   startMs: string, succeeded: number, failed: number, started: number, totalWaitMs: string,
 *   longestWaitMs: string, kinds: KindActivity[]
 * }} ActivityBucket
 * @typedef {{
 *   kind: string, pendingChange: number, pendingRise: number, started: number,
 *   totalWaitMs: string, longestWaitMs: string
 * }} KindActivity
 * @typedef {{
 *   buckets: ActivityBucket[], cursor: string, skippedUntilMs: string, serverTimeMs: string
 * }} Activity
 *
 * @typedef {{reason: string, detail: string}} Outcome
 * @typedef {{status: string, detail: string, outcomes: Outcome[], sequence: string}} Receipt
 * @typedef {{waiting: boolean, key: string, tokens: string[], contexts: string[]}} Pairing
 *
 * @typedef {{'/ops': Receipt, '/pairing': Pairing}} Answers
 * @typedef {{
 *   '': GroupState, '/job': Job, '/job/why': JobExplanation, '/job/timeline': JobTimeline,
 *   '/graph': Graph, '/activity': Activity, '/checkpoint': SignedCheckpoint, '/jobs': JobPage,
 *   '/job/log': JobLog, '/failures': {causes: Cause[], nextPageToken: string}
 * }} Replies
 * @typedef {{
 *   '/jobs': Job, '/kinds': KindCounts, '/queues': KindQueue, '/graphs': Graph,
 *   '/graph/tasks': TaskRow, '/workers': WorkerHealth, '/buffered': BufferedOp,
 *   '/rows': Partial<Rows>
 * }} Listed
 */

export {};
