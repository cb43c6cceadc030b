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
 *   progress?: {percent: number, note: string}
 * }} Job
 *
 * @typedef {'pending'|'claimed'|'completed'|'cached'|'failed'|'cancelled'|'skipped'} Counted
 * @typedef {{kind: string, context: string} & Record<Counted, string>} KindCounts
 *
 * @typedef {{
 *   graphId: string, state: string, policy: string, scheduler: string, tasks: number,
 *   completed: number, cached: number, failed: number, skipped: number, cancelled: number,
 *   createdAtMs: string, finishedAtMs: string
 * }} Graph
 * @typedef {{name: string, depth: number, rank: number, parentRanks: number[], job: Job}} TaskRow
 *
 * @typedef {{
 *   groupId: string, name: string, owner: string, coordinator: string, stateHash: string,
 *   designations: {coordinator: string}[]
 * }} Group
 * @typedef {{
 *   group: Group, sequence: string, bufferedOps: string, coordinatorQuietMs: string
 * }} GroupState
 *
 * @typedef {{ability: string, kindPrefixes: string[]}} Capability
 * @typedef {{
 *   did: string, role: string, capabilities: Capability[], delegationIds: string[]
 * }} Member
 * @typedef {{
 *   delegationId: string, issuer: string, audience: string, parentId: string, state: string,
 *   capabilities: Capability[], notBeforeMs: string, expiresMs: string
 * }} Delegation
 * @typedef {{kind: string, route: string, stalled: boolean}} Route
 * @typedef {{
 *   scope: string, name: string, concurrency: number, rate: number, periodMs: string
 * }} Limit
 * @typedef {{
 *   scheduleId: string, cron: string, timeZone: string, kind: string, author: string,
 *   nextRunMs: string
 * }} Schedule
 * @typedef {{
 *   member: Member, context: {name: string, open: boolean, detached: boolean},
 *   contextMember: {context: string, member: string}, delegation: Delegation, route: Route,
 *   limit: Limit, schedule: Schedule, keyListing: {did: string, list: string},
 *   leftOutRun: {dueMs: string, count: string, refusal: {detail: string}}
 * }} Rows
 *
 * @typedef {{
 *   opId: string, author: string, missingParents: string[], bufferedAtMs: string
 * }} BufferedOp
 * @typedef {{
 *   did: string, status: string, phi: number|string, consecutiveFailures: number,
 *   lastSeenMs: string, leases: string
 * }} WorkerHealth
 * @typedef {{checkpoint: string, signer: string, signature: string}} SignedCheckpoint
 *
 * @typedef {{
 *   cause: string, job: Job, formerClaimer: string, opId: string, author: string,
 *   delegationId: string
 * }} JobChange
 * @typedef {{sequence: string, logTimeMs: string, change: JobChange}} TimelineEntry
 * @typedef {{entries: TimelineEntry[], cursor: string, more: boolean, gone: string}} JobTimeline
 *
 * @typedef {{
 *   startMs: string, succeeded: number, failed: number, started: number, totalWaitMs: string,
 *   longestWaitMs: string
 * }} ActivityBucket
 * @typedef {{
 *   buckets: ActivityBucket[], cursor: string, skippedUntilMs: string, serverTimeMs: string
 * }} Activity
 *
 * @typedef {{
 *   '': GroupState, '/job': Job, '/job/why': {text: string}, '/job/timeline': JobTimeline,
 *   '/graph': Graph, '/activity': Activity, '/checkpoint': SignedCheckpoint
 * }} Replies
 * @typedef {{
 *   '/jobs': Job, '/kinds': KindCounts, '/graphs': Graph,
 *   '/graph/tasks': TaskRow, '/workers': WorkerHealth, '/buffered': BufferedOp,
 *   '/rows': Partial<Rows>
 * }} Listed
 */

export {};
