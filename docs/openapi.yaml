openapi: 3.0.3
info:
  title: Muster
  version: '1'
  description: >-
    Publish signed ops and read a group's state. Bodies are the Protobuf messages of package
    muster.v1, in binary or in Protobuf's JSON, where 64-bit numbers are strings. Ignore fields and
    enum values that you do not know. http-api.md explains tokens, consistency and errors.
  license: {name: Apache-2.0}
servers:
  - url: http://127.0.0.1:7411
security:
  - readToken: []
paths:
  /healthz:
    get:
      operationId: getHealth
      summary: Whether the process should be kept
      security: []
      responses:
        '200': {$ref: '#/components/responses/Text'}
        '503': {$ref: '#/components/responses/Text'}
  /readyz:
    get:
      operationId: getReadiness
      summary: Whether the instance should get traffic, and if not, why
      security: []
      responses:
        '200': {$ref: '#/components/responses/Text'}
        '503': {$ref: '#/components/responses/Text'}
  /metrics:
    get:
      operationId: getMetrics
      summary: Metrics in the Prometheus text format
      security: []
      responses:
        '200': {$ref: '#/components/responses/Text'}
  /v1/groups/{group}/ops:
    post:
      operationId: publishOp
      summary: Publish an op, and wait for its receipt
      security: []
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: wait, in: query, description: "The final receipt, the first one, or only that Kafka has the op.", schema: {type: string, enum: [final, first, none]}}
        - {name: Muster-Early, in: header, description: "Answer before Kafka's commit.", schema: {type: boolean}}
        - {name: timeout_ms, in: query, description: "How long to wait. 30,000 by default, and at most 300,000.", schema: {type: integer, format: int64, minimum: 0}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/SignedOp'}}
          application/x-protobuf: {}
      responses:
        '200':
          description: The receipt, also of a rejected op.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Receipt'}}
            application/x-protobuf: {}
        '202':
          description: With wait=none. Only the op's id and author are set.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Receipt'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/logs:
    post:
      operationId: publishLogs
      summary: Add to the logs of attempts that the signer holds
      security: []
      parameters:
        - $ref: '#/components/parameters/group'
      requestBody:
        description: Its op is a serialized LogBatch; see logs.md.
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/SignedOp'}}
          application/x-protobuf: {}
      responses:
        '202':
          description: Kafka has the batch. Its writes are judged later, and get no receipt.
          content:
            application/json: {schema: {type: object}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/events:
    get:
      operationId: followEvents
      summary: Read or follow the group's events
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: from, in: query, description: "Where to start without a cursor.", schema: {type: string, enum: [start, end]}}
        - {name: cursor, in: query, description: "Resume after the frame that bore this cursor.", schema: {type: string}}
        - {name: after, in: query, description: "Leave out the entries up to this sequence.", schema: {type: integer, format: int64, minimum: 0}}
        - {name: follow, in: query, description: "Stay open for new events.", schema: {type: boolean}}
        - {name: view, in: query, description: "How much of each event to show.", schema: {type: string, enum: [visible, own, audit]}}
        - {name: Muster-Early, in: header, description: "Answer before Kafka's commit.", schema: {type: boolean}}
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: One frame a line, or in Protobuf each frame after its length as a varint.
          content:
            application/x-ndjson: {schema: {$ref: '#/components/schemas/EventFrame'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}:
    get:
      operationId: getGroup
      summary: The group, its sequence, its hashes and its heads
      parameters:
        - $ref: '#/components/parameters/group'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/GroupState'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/checkpoint:
    get:
      operationId: getCheckpoint
      summary: Where the group stands, signed by the service
      parameters:
        - $ref: '#/components/parameters/group'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/SignedCheckpoint'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/snapshot:
    get:
      operationId: getSnapshot
      summary: The manifest of a snapshot at or after min_sequence, made if none stands
      parameters:
        - $ref: '#/components/parameters/group'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/SignedManifest'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/snapshot/chunk:
    get:
      operationId: getSnapshotChunk
      summary: One chunk of a snapshot, or 404 SNAPSHOT_GONE
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: id, in: query, required: true, description: "The SHA-256 of the manifest, in hex", schema: {type: string}}
        - {name: index, in: query, required: true, description: "Counted from 0", schema: {type: integer}}
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/SnapshotChunk'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/rows:
    get:
      operationId: listGroupRows
      summary: Members, contexts, delegations, routes, limits and schedules
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: prefix, in: query, description: "The start of the row names, such as member/", schema: {type: string}}
        - $ref: '#/components/parameters/page_token'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/GroupRowPage'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/buffered:
    get:
      operationId: listBufferedOps
      summary: Ops that wait for their parents
      parameters:
        - $ref: '#/components/parameters/group'
        - $ref: '#/components/parameters/page_token'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/BufferedOpPage'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/workers:
    get:
      operationId: listWorkers
      summary: The health of each worker
      parameters:
        - $ref: '#/components/parameters/group'
        - $ref: '#/components/parameters/page_token'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/WorkerHealthPage'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/receipt:
    get:
      operationId: getReceipt
      summary: The receipt of an op
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: id, in: query, required: true, description: "The id of the op.", schema: {type: string}}
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Receipt'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/job:
    get:
      operationId: getJob
      summary: One job, with its payload and result
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: id, in: query, required: true, description: "The id of the job.", schema: {type: string}}
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Job'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/job/why:
    get:
      operationId: explainJob
      summary: Why a job is where it is
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: id, in: query, required: true, description: "The id of the job.", schema: {type: string}}
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/JobExplanation'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/job/log:
    get:
      operationId: getJobLog
      summary: What a job's attempts wrote
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: id, in: query, required: true, description: "The id of the job.", schema: {type: string}}
        - {name: cursor, in: query, description: "From the reply before, to get only what is new.", schema: {type: string}}
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/JobLog'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/job/timeline:
    get:
      operationId: getJobTimeline
      summary: The changes to one job
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: id, in: query, required: true, description: "The id of the job.", schema: {type: string}}
        - {name: cursor, in: query, description: "From the reply before, to read further.", schema: {type: string}}
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/JobTimeline'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/derivations:
    get:
      operationId: listDerivations
      summary: What coordinators have recorded, oldest first
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: name, in: query, description: "Only those of this name.", schema: {type: string}}
        - {name: after, in: query, description: "Leave out the entries up to this sequence.", schema: {type: integer, format: int64, minimum: 0}}
        - $ref: '#/components/parameters/page_token'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/DerivationPage'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/pairing:
    post:
      operationId: exchangePairing
      summary: Pass a browser's key to the command that printed its link, and a delegation back
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: id, in: query, required: true, description: "Derived from the link's secret.", schema: {type: string, pattern: '^[0-9a-f]{32}$'}}
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      requestBody:
        required: true
        description: One side's part of a Pairing, of at most 32 KiB.
        content:
          application/x-protobuf: {}
      responses:
        '200':
          description: Both parts, or nothing if no command waits.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Pairing'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/activity:
    get:
      operationId: getActivity
      summary: Recent changes to jobs, counted over time
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: bucket_ms, in: query, description: "The length of each period counted.", schema: {type: integer, format: int64, minimum: 0}}
        - {name: cursor, in: query, description: "From the reply before, to read further.", schema: {type: string}}
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Activity'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/jobs:
    get:
      operationId: listJobs
      summary: The jobs that meet every filter
      parameters:
        - $ref: '#/components/parameters/group'
        - $ref: '#/components/parameters/job_state'
        - $ref: '#/components/parameters/job_kind'
        - $ref: '#/components/parameters/job_key'
        - $ref: '#/components/parameters/job_prefix'
        - $ref: '#/components/parameters/job_since_ms'
        - $ref: '#/components/parameters/job_error'
        - $ref: '#/components/parameters/job_cause'
        - {name: holds_key, in: query, description: "Only the failed jobs that hold up an ordered key.", schema: {type: string, enum: ['true']}}
        - {name: summaries, in: query, description: "Add the line that names each job's error.", schema: {type: boolean}}
        - {name: order, in: query, description: "By id, or by creation. The default is oldest with since_ms, and otherwise id. A listing by creation leaves out the jobs created after its first page.", schema: {type: string, enum: [id, oldest, newest]}}
        - $ref: '#/components/parameters/page_token'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/JobPage'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/failures:
    get:
      operationId: listFailureCauses
      summary: Jobs grouped by cause, a stretch on each page. With no state, the failed ones.
      parameters:
        - $ref: '#/components/parameters/group'
        - $ref: '#/components/parameters/job_state'
        - $ref: '#/components/parameters/job_kind'
        - $ref: '#/components/parameters/job_key'
        - $ref: '#/components/parameters/job_prefix'
        - $ref: '#/components/parameters/job_since_ms'
        - $ref: '#/components/parameters/job_error'
        - $ref: '#/components/parameters/job_cause'
        - $ref: '#/components/parameters/page_token'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/FailureCausePage'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/pending:
    get:
      operationId: listPendingJobs
      summary: Jobs that are ready to be claimed
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: kind, in: query, description: "A kind, or a prefix such as gpu.*", schema: {type: string}}
        - {name: node, in: query, description: "Only jobs that routes admit for this did:key.", schema: {type: string}}
        - $ref: '#/components/parameters/page_token'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/JobPage'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/overdue:
    get:
      operationId: listOverdueJobs
      summary: Claimed jobs past their lease deadline
      parameters:
        - $ref: '#/components/parameters/group'
        - $ref: '#/components/parameters/page_token'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/JobPage'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/kinds:
    get:
      operationId: listKinds
      summary: Counts of jobs by kind, context and state
      parameters:
        - $ref: '#/components/parameters/group'
        - $ref: '#/components/parameters/page_token'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/KindCountsPage'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/queues:
    get:
      operationId: listQueues
      summary: The kinds that have ready jobs, their longest wait, and whether a worker serves them
      parameters:
        - $ref: '#/components/parameters/group'
        - $ref: '#/components/parameters/page_token'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/KindQueuePage'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/artifact:
    get:
      operationId: getArtifact
      summary: One artifact
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: id, in: query, required: true, description: "The id of the artifact.", schema: {type: string}}
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Artifact'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/graphs:
    get:
      operationId: listGraphs
      summary: Runs of task graphs, newest first
      parameters:
        - $ref: '#/components/parameters/group'
        - $ref: '#/components/parameters/page_token'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/GraphPage'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/graph:
    get:
      operationId: getGraph
      summary: One run of a task graph
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: id, in: query, required: true, description: "The id of the graph.", schema: {type: string}}
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Graph'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/graph/tasks:
    get:
      operationId: listTasks
      summary: The tasks of a graph
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: id, in: query, required: true, description: "The id of the graph.", schema: {type: string}}
        - $ref: '#/components/parameters/page_token'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/TaskPage'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/graph/parents:
    get:
      operationId: listParents
      summary: The parents of a task, with their results
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: job, in: query, required: true, description: "The job id of the task.", schema: {type: string}}
        - $ref: '#/components/parameters/page_token'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/TaskPage'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/groups/{group}/cache:
    get:
      operationId: getCacheEntry
      summary: A cached result
      parameters:
        - $ref: '#/components/parameters/group'
        - {name: kind, in: query, required: true, description: "The kind of the job.", schema: {type: string}}
        - {name: context, in: query, description: "Its context, if any.", schema: {type: string}}
        - {name: key, in: query, required: true, description: "The cache key.", schema: {type: string}}
        - $ref: '#/components/parameters/min_sequence'
        - $ref: '#/components/parameters/stale'
      responses:
        '200':
          description: The answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/CacheEntry'}}
            application/x-protobuf: {}
        default: {$ref: '#/components/responses/Problem'}
components:
  securitySchemes:
    readToken:
      type: http
      scheme: bearer
      description: A ReadToken signed by a member's key, valid for at most an hour.
  parameters:
    group: {name: group, in: path, required: true, schema: {type: string, pattern: '^[0-9a-f]{32}$'}}
    job_state: {name: state, in: query, description: "Only jobs in one of these states. ready and delayed are parts of pending.", explode: false, schema: {type: array, items: {type: string, enum: [any, pending, ready, delayed, claimed, completed, failed, cancelled, skipped, cached]}}}
    job_kind: {name: kind, in: query, description: "A kind, or a prefix such as gpu.*", schema: {type: string}}
    job_key: {name: key, in: query, description: "A job's key, or a prefix such as eu.*", schema: {type: string}}
    job_prefix: {name: prefix, in: query, description: "The start of the job ids.", schema: {type: string}}
    job_since_ms: {name: since_ms, in: query, description: "Only jobs created at this time or later.", schema: {type: integer, format: int64, minimum: 0}}
    job_error: {name: error, in: query, description: "Text that the error holds, in upper or lower case.", schema: {type: string}}
    job_cause: {name: cause, in: query, description: "A causeId from /failures.", schema: {type: string, pattern: '^[0-9a-f]{12}$'}}
    page_token: {name: page_token, in: query, description: "The nextPageToken of the page before, asked for with the same key and filters. It is opaque.", schema: {type: string}}
    limit: {name: limit, in: query, description: "100 by default, and at most 1,000.", schema: {type: integer, minimum: 0}}
    min_sequence: {name: min_sequence, in: query, description: Wait until the state has reached this entry., schema: {type: integer, format: int64, minimum: 0}}
    stale: {name: stale, in: query, description: Let a standby answer., schema: {type: boolean}}
  responses:
    Text:
      description: Plain text.
      content:
        text/plain: {schema: {type: string}}
    Problem:
      description: An error, with a stable code and a message that names the next step.
      headers:
        Retry-After: {description: "With 429 and 503, the seconds to wait.", schema: {type: integer}}
      content:
        application/json: {schema: {$ref: '#/components/schemas/Problem'}}
        application/x-protobuf: {}
  schemas:
    Activity:
      type: object
      properties:
        buckets: {type: array, items: {$ref: '#/components/schemas/ActivityBucket'}}
        cursor: {type: string}
        skippedUntilMs: {type: string, format: int64}
        serverTimeMs: {type: string, format: int64}
    ActivityBucket:
      type: object
      properties:
        startMs: {type: string, format: int64}
        succeeded: {type: integer}
        failed: {type: integer}
        started: {type: integer}
        totalWaitMs: {type: string, format: int64}
        longestWaitMs: {type: string, format: int64}
        kinds: {type: array, items: {$ref: '#/components/schemas/KindActivity'}}
    Artifact:
      type: object
      properties:
        artifactId: {type: string}
        type: {type: string}
        hash: {type: string, format: byte}
        size: {type: string, format: int64}
        sourceJob: {type: string}
        content: {type: string, format: byte}
        author: {type: string}
        attempt: {type: integer}
        kind: {type: string}
        context: {type: string}
        createdAtMs: {type: string, format: int64}
    AttemptLog:
      type: object
      properties:
        attempt: {type: integer}
        writer: {type: string}
        chunks: {type: array, items: {$ref: '#/components/schemas/LogChunk'}}
    BufferedOp:
      type: object
      properties:
        opId: {type: string}
        author: {type: string}
        missingParents: {type: array, items: {type: string}}
        bufferedAtMs: {type: string, format: int64}
    BufferedOpPage:
      type: object
      properties:
        ops: {type: array, items: {$ref: '#/components/schemas/BufferedOp'}}
        nextPageToken: {type: string}
    CacheEntry:
      type: object
      properties:
        kind: {type: string}
        context: {type: string}
        cacheKey: {type: string}
        result: {type: string, format: byte}
        author: {type: string}
        sourceJob: {type: string}
        createdAtMs: {type: string, format: int64}
    Capability:
      type: object
      properties:
        ability: {$ref: '#/components/schemas/Capability.Ability'}
        kindPrefixes: {type: array, items: {type: string}}
    Capability.Ability:
      type: string
      enum: [ABILITY_UNSPECIFIED, READ, SCHEDULE, CLAIM, COMPLETE, PAUSE, CANCEL, RETRY]
    Change:
      type: object
      properties:
        job: {$ref: '#/components/schemas/JobChange'}
        claimEnded: {$ref: '#/components/schemas/ClaimEnded'}
        missingParent: {$ref: '#/components/schemas/MissingParent'}
        graph: {$ref: '#/components/schemas/Graph'}
        artifact: {$ref: '#/components/schemas/Artifact'}
        derivation: {$ref: '#/components/schemas/Derivation'}
        groupRow: {$ref: '#/components/schemas/GroupRow'}
        groupRowRemoved: {$ref: '#/components/schemas/GroupRow'}
        leftOutRun: {$ref: '#/components/schemas/LeftOutRun'}
    ClaimEnded:
      type: object
      properties:
        claimer: {type: string}
        claimId: {type: string}
        unfilled: {type: integer}
    Context:
      type: object
      properties:
        name: {type: string}
        open: {type: boolean}
        detached: {type: boolean}
    ContextMember:
      type: object
      properties:
        context: {type: string}
        member: {type: string}
    Delegation:
      type: object
      properties:
        delegationId: {type: string}
        issuer: {type: string}
        audience: {type: string}
        parentId: {type: string}
        rootIssuer: {type: string}
        capabilities: {type: array, items: {$ref: '#/components/schemas/Capability'}}
        notBeforeMs: {type: string, format: int64}
        expiresMs: {type: string, format: int64}
        state: {$ref: '#/components/schemas/Delegation.State'}
    Delegation.State:
      type: string
      enum: [STATE_UNSPECIFIED, ACTIVE, REVOKED]
    Derivation:
      type: object
      properties:
        coordinator: {type: string}
        record: {$ref: '#/components/schemas/RecordDerivation'}
        late: {type: boolean}
    DerivationPage:
      type: object
      properties:
        derivations: {type: array, items: {$ref: '#/components/schemas/RecordedDerivation'}}
        nextPageToken: {type: string}
    Designation:
      type: object
      properties:
        stamp: {$ref: '#/components/schemas/Stamp'}
        coordinator: {type: string}
    Event:
      type: object
      properties:
        version: {type: integer}
        groupId: {type: string}
        sequence: {type: string, format: int64}
        logTimeMs: {type: string, format: int64}
        hlc: {$ref: '#/components/schemas/Hlc'}
        opId: {type: string}
        author: {type: string}
        link: {$ref: '#/components/schemas/Link'}
        changes: {type: array, items: {$ref: '#/components/schemas/Change'}}
        receipts: {type: array, items: {$ref: '#/components/schemas/Receipt'}}
        heartbeat: {$ref: '#/components/schemas/SignedCheckpoint'}
    EventFrame:
      type: object
      properties:
        cursor: {type: string}
        event: {$ref: '#/components/schemas/Event'}
        early: {type: boolean}
        through: {type: string, format: int64}
        followers: {type: integer}
        rulesVersion: {type: integer}
    FailureCause:
      type: object
      properties:
        causeId: {type: string}
        kind: {type: string}
        summary: {type: string}
        count: {type: string, format: int64}
        example: {$ref: '#/components/schemas/Job'}
    FailureCausePage:
      type: object
      properties:
        causes: {type: array, items: {$ref: '#/components/schemas/FailureCause'}}
        nextPageToken: {type: string}
    Graph:
      type: object
      properties:
        graphId: {type: string}
        hash: {type: string, format: byte}
        state: {$ref: '#/components/schemas/Graph.State'}
        policy: {$ref: '#/components/schemas/Graph.Policy'}
        scheduler: {type: string}
        context: {type: string}
        kinds: {type: array, items: {type: string}}
        tasks: {type: integer}
        completed: {type: integer}
        cached: {type: integer}
        failed: {type: integer}
        skipped: {type: integer}
        cancelled: {type: integer}
        input: {type: string, format: byte}
        createdAtMs: {type: string, format: int64}
        finishedAtMs: {type: string, format: int64}
        reserved: {type: boolean}
        file: {type: string}
    Graph.Policy:
      type: string
      enum: [EAGER, STAGED]
    Graph.State:
      type: string
      enum: [STATE_UNSPECIFIED, RUNNING, COMPLETED, FAILED, CANCELLED]
    GraphPage:
      type: object
      properties:
        graphs: {type: array, items: {$ref: '#/components/schemas/Graph'}}
        nextPageToken: {type: string}
    Group:
      type: object
      properties:
        groupId: {type: string}
        name: {type: string}
        founder: {type: string}
        owner: {type: string}
        rulesVersion: {type: integer}
        settings: {$ref: '#/components/schemas/Settings'}
        designations: {type: array, items: {$ref: '#/components/schemas/Designation'}}
        coordinator: {type: string}
        stateHash: {type: string, format: byte}
        heads: {type: array, items: {type: string}}
    GroupRow:
      type: object
      properties:
        sequence: {type: string, format: int64}
        group: {$ref: '#/components/schemas/Group'}
        member: {$ref: '#/components/schemas/Member'}
        context: {$ref: '#/components/schemas/Context'}
        contextMember: {$ref: '#/components/schemas/ContextMember'}
        delegation: {$ref: '#/components/schemas/Delegation'}
        route: {$ref: '#/components/schemas/Route'}
        limit: {$ref: '#/components/schemas/Limit'}
        schedule: {$ref: '#/components/schemas/Schedule'}
        keyListing: {$ref: '#/components/schemas/KeyListing'}
        pause: {$ref: '#/components/schemas/Pause'}
        leftOutRun: {$ref: '#/components/schemas/LeftOutRun'}
        nextRunsMs: {type: array, items: {type: string, format: int64}}
    GroupRowPage:
      type: object
      properties:
        rows: {type: array, items: {$ref: '#/components/schemas/GroupRow'}}
        nextPageToken: {type: string}
    GroupState:
      type: object
      properties:
        group: {$ref: '#/components/schemas/Group'}
        sequence: {type: string, format: int64}
        logTimeMs: {type: string, format: int64}
        hlc: {$ref: '#/components/schemas/Hlc'}
        chainHead: {type: string, format: byte}
        rootHash: {type: string, format: byte}
        bufferedOps: {type: string, format: int64}
        headCount: {type: string, format: int64}
        coordinatorQuietMs: {type: string, format: int64}
    Hlc:
      type: object
      properties:
        wallMs: {type: string, format: int64}
        logical: {type: integer}
    Job:
      type: object
      properties:
        jobId: {type: string}
        kind: {type: string}
        state: {$ref: '#/components/schemas/Job.State'}
        claimer: {type: string}
        attempt: {type: integer}
        leaseDeadlineMs: {type: string, format: int64}
        claimedAtMs: {type: string, format: int64}
        scheduler: {type: string}
        context: {type: string}
        key: {type: string}
        priority: {type: integer}
        hold: {$ref: '#/components/schemas/Job.Hold'}
        runAtMs: {type: string, format: int64}
        deadlineMs: {type: string, format: int64}
        retry: {$ref: '#/components/schemas/RetryPolicy'}
        failures: {type: integer}
        error: {type: string}
        progress: {$ref: '#/components/schemas/Progress'}
        outputArtifacts: {type: array, items: {type: string}}
        graphId: {type: string}
        scheduleId: {type: string}
        createdAtMs: {type: string, format: int64}
        finishedAtMs: {type: string, format: int64}
        sequence: {type: string, format: int64}
        payload: {type: string, format: byte}
        result: {type: string, format: byte}
        unique: {type: string}
        debounce: {type: string}
        replacedBy: {type: string}
        holdsKey: {type: boolean}
    Job.Hold:
      type: string
      enum: [NOT_HELD, DELAYED, CONTESTED, BLOCKED, IN_LINE]
    Job.State:
      type: string
      enum: [STATE_UNSPECIFIED, PENDING, CLAIMED, COMPLETED, FAILED, CANCELLED, SKIPPED, CACHED]
    JobChange:
      type: object
      properties:
        cause: {$ref: '#/components/schemas/JobChange.Cause'}
        job: {$ref: '#/components/schemas/Job'}
        claimId: {type: string}
        formerClaimer: {type: string}
        opId: {type: string}
        author: {type: string}
        delegationId: {type: string}
        graphInput: {type: string, format: byte}
    JobChange.Cause:
      type: string
      enum: [CAUSE_UNSPECIFIED, SCHEDULED, READY, GRANTED, RENEWED, PROGRESSED, COMPLETED, FAILED,
        YIELDED, EXPIRED, RELEASED, CANCELLED, RETRIED, DEADLINE_PASSED, SKIPPED, HELD, PASSED_OVER,
        REDATED]
    JobExplanation:
      type: object
      properties:
        nameTaken: {type: boolean}
        text: {type: string}
        errorSummary: {type: string}
    JobLog:
      type: object
      properties:
        attempts: {type: array, items: {$ref: '#/components/schemas/AttemptLog'}}
        cursor: {type: string}
        finished: {type: boolean}
        attemptsCut: {type: integer}
    JobPage:
      type: object
      properties:
        jobs: {type: array, items: {$ref: '#/components/schemas/Job'}}
        nextPageToken: {type: string}
        errorSummaries: {type: array, items: {type: string}}
    JobTimeline:
      type: object
      properties:
        entries: {type: array, items: {$ref: '#/components/schemas/TimelineEntry'}}
        cursor: {type: string}
        more: {type: boolean}
        gone: {type: string}
    KeyListing:
      type: object
      properties:
        did: {type: string}
        list: {$ref: '#/components/schemas/KeyListing.List'}
    KeyListing.List:
      type: string
      enum: [UNLISTED, BLOCKED, ALLOWED]
    KindActivity:
      type: object
      properties:
        kind: {type: string}
        pendingChange: {type: integer}
        pendingRise: {type: integer}
        started: {type: integer}
        totalWaitMs: {type: string, format: int64}
        longestWaitMs: {type: string, format: int64}
    KindCounts:
      type: object
      properties:
        kind: {type: string}
        context: {type: string}
        pending: {type: string, format: int64}
        claimed: {type: string, format: int64}
        completed: {type: string, format: int64}
        failed: {type: string, format: int64}
        cancelled: {type: string, format: int64}
        skipped: {type: string, format: int64}
        cached: {type: string, format: int64}
        ready: {type: string, format: int64}
        delayed: {type: string, format: int64}
    KindCountsPage:
      type: object
      properties:
        kinds: {type: array, items: {$ref: '#/components/schemas/KindCounts'}}
        nextPageToken: {type: string}
    KindQueue:
      type: object
      properties:
        kind: {type: string}
        context: {type: string}
        ready: {type: string, format: int64}
        oldestReadyMs: {type: string, format: int64}
        unserved: {type: boolean}
    KindQueuePage:
      type: object
      properties:
        queues: {type: array, items: {$ref: '#/components/schemas/KindQueue'}}
        nextPageToken: {type: string}
    LeftOutRun:
      type: object
      properties:
        scheduleId: {type: string}
        author: {type: string}
        kind: {type: string}
        context: {type: string}
        dueMs: {type: string, format: int64}
        refusal: {$ref: '#/components/schemas/Outcome'}
        count: {type: string, format: int64}
    Limit:
      type: object
      properties:
        scope: {$ref: '#/components/schemas/Limit.Scope'}
        name: {type: string}
        concurrency: {type: integer}
        rate: {type: integer}
        periodMs: {type: string, format: int64}
        moreRates: {type: array, items: {$ref: '#/components/schemas/Rate'}}
        fair: {type: boolean}
        weight: {type: integer}
        ordered: {type: boolean}
        passFailures: {type: boolean}
    Limit.Scope:
      type: string
      enum: [KIND, KEY]
    Link:
      type: object
      properties:
        previousHash: {type: string, format: byte}
        part: {type: integer}
        more: {type: boolean}
        op: {$ref: '#/components/schemas/SignedOp'}
        byService: {type: boolean}
        offeredRulesVersion: {type: integer}
    LogChunk:
      type: object
      properties:
        offset: {type: string, format: int64}
        data: {type: string, format: byte}
        cutBytes: {type: string, format: int64}
        timeMs: {type: string, format: int64}
    Member:
      type: object
      properties:
        did: {type: string}
        role: {$ref: '#/components/schemas/Member.Role'}
        capabilities: {type: array, items: {$ref: '#/components/schemas/Capability'}}
        delegationIds: {type: array, items: {type: string}}
        name: {type: string}
    Member.Role:
      type: string
      enum: [MEMBER, ADMIN, OWNER]
    MissingParent:
      type: object
      properties:
        opId: {type: string}
    Outcome:
      type: object
      properties:
        reason: {$ref: '#/components/schemas/Reason'}
        detail: {type: string}
        code: {type: string}
        values: {type: array, items: {type: string}}
        existingJobId: {type: string}
    Pairing:
      type: object
      properties:
        waiting: {type: boolean}
        key: {type: string}
        proof: {type: string, format: byte}
        tokens: {type: array, items: {type: string}}
        contexts: {type: array, items: {type: string}}
    Pause:
      type: object
      properties:
        kind: {type: string}
        author: {type: string}
        sinceMs: {type: string, format: int64}
        untilMs: {type: string, format: int64}
        delegationId: {type: string}
    Rate:
      type: object
      properties:
        rate: {type: integer}
        periodMs: {type: string, format: int64}
    Problem:
      type: object
      properties:
        code: {type: string}
        message: {type: string}
        serverTimeMs: {type: string, format: int64}
    Progress:
      type: object
      properties:
        percent: {type: integer}
        note: {type: string}
    Reason:
      type: string
      enum: [NONE, PARENT_MISSING, CONTEST_OPEN, IN_OUTBOX, UNSUPPORTED_VERSION, NO_ACTIONS,
        TOO_MANY_ACTIONS, TOO_MANY_PARENTS, MALFORMED_PARENT, GROUP_ACTION_NOT_ALONE, CLOCK_AHEAD,
        OP_TOO_OLD, PARENT_TOO_OLD, PARENT_REJECTED, BUFFER_FULL, BUFFER_TIMEOUT, UNKNOWN_GROUP,
        NOT_A_FOUNDER, STALE_STATE_HASH, NOT_A_MEMBER, KEY_BLOCKED, KEY_NOT_ALLOWED,
        MISSING_CAPABILITY, NOT_AN_ADMIN, NOT_THE_OWNER, NOT_THE_COORDINATOR, NOT_IN_CONTEXT,
        DELEGATION_EXPIRED, DELEGATION_REVOKED, GRANT_EXCEEDS_OWN, UNKNOWN_ACTION, MALFORMED_NAME,
        MALFORMED_KIND, MALFORMED_DID, CONTENT_TOO_LARGE, VALUE_OUT_OF_RANGE, QUOTA_REACHED,
        UNKNOWN_JOB, JOB_ID_TAKEN, JOB_FINISHED, JOB_ALREADY_CLAIMED, JOB_NOT_CLAIMED,
        JOB_NOT_READY, JOB_NOT_RETRYABLE, NOT_THE_HOLDER, STALE_ATTEMPT, RENEWAL_TOO_LATE,
        LEASE_NOT_EXPIRED, NOT_ROUTED_HERE, CONTEST_LOST, INTEGRITY_FAILURE, LIMIT_REACHED,
        UNKNOWN_ARTIFACT, ARTIFACT_ID_TAKEN, ARTIFACT_MISMATCH, CACHE_MISS, KIND_PAUSED, JOB_HOLDS_NO_KEY, JOB_NOT_AS_EXPECTED, GROUP_EXISTS,
        GROUP_ID_MISMATCH, UNKNOWN_MEMBER, OWNER_PROTECTED, UNKNOWN_CONTEXT, CONTEXT_EXISTS,
        CONTEXT_NOT_EMPTY, BAD_DELEGATION, UNKNOWN_DELEGATION, NOT_THE_ISSUER, NOT_THE_AUDIENCE,
        MALFORMED_CRON, UNKNOWN_SCHEDULE, RUN_OVERLAPS, MEMBER_NAME_TAKEN,
        MALFORMED_GRAPH, GRAPH_ID_TAKEN, UNKNOWN_GRAPH,
        GRAPH_FINISHED, GRAPH_NOT_RETRYABLE]
    Receipt:
      type: object
      properties:
        opId: {type: string}
        status: {$ref: '#/components/schemas/Receipt.Status'}
        reason: {$ref: '#/components/schemas/Reason'}
        detail: {type: string}
        author: {type: string}
        outcomes: {type: array, items: {$ref: '#/components/schemas/Outcome'}}
        sequence: {type: string, format: int64}
        logTimeMs: {type: string, format: int64}
        hlc: {$ref: '#/components/schemas/Hlc'}
        clockOffsetMs: {type: string, format: int64}
        duplicate: {type: boolean}
        code: {type: string}
        values: {type: array, items: {type: string}}
        unrecorded: {type: boolean}
        rulesVersion: {type: integer}
    Receipt.Status:
      type: string
      enum: [STATUS_UNSPECIFIED, BUFFERED, APPLIED, PARTIAL, REJECTED]
    RecordDerivation:
      type: object
      properties:
        name: {type: string}
        content: {type: string, format: byte}
    RecordedDerivation:
      type: object
      properties:
        sequence: {type: string, format: int64}
        logTimeMs: {type: string, format: int64}
        derivation: {$ref: '#/components/schemas/Derivation'}
    RetryPolicy:
      type: object
      properties:
        maxAttempts: {type: integer}
        backoffMs: {type: integer}
        maxBackoffMs: {type: integer}
    Route:
      type: object
      properties:
        kind: {type: string}
        route: {type: string}
        stamp: {$ref: '#/components/schemas/Stamp'}
        stalled: {type: boolean}
    Schedule:
      type: object
      properties:
        scheduleId: {type: string}
        cron: {type: string}
        timeZone: {type: string}
        offsets: {type: array, items: {$ref: '#/components/schemas/ZoneOffset'}}
        kind: {type: string}
        payload: {type: string, format: byte}
        context: {type: string}
        key: {type: string}
        priority: {type: integer}
        retry: {$ref: '#/components/schemas/RetryPolicy'}
        timeoutMs: {type: string, format: int64}
        author: {type: string}
        nextRunMs: {type: string, format: int64}
        overlap: {$ref: '#/components/schemas/Schedule.Overlap'}
        pause: {$ref: '#/components/schemas/Pause'}
    Schedule.Overlap:
      type: string
      enum: [ALLOW, SKIP]
    Settings:
      type: object
      properties:
        contestMs: {type: string, format: int64}
        maxClockAheadMs: {type: string, format: int64}
        bufferTimeoutMs: {type: string, format: int64}
        jobRetentionMs: {type: string, format: int64}
        opRetentionMs: {type: string, format: int64}
        allowListOnly: {type: boolean}
    SignedCheckpoint:
      type: object
      properties:
        checkpoint: {type: string, format: byte}
        signer: {type: string, format: byte}
        signature: {type: string, format: byte}
    SignedManifest:
      type: object
      properties:
        manifest: {type: string, format: byte}
        signer: {type: string, format: byte}
        signature: {type: string, format: byte}
    SignedOp:
      type: object
      properties:
        op: {type: string, format: byte}
        signature: {type: string, format: byte}
    SnapshotChunk:
      type: object
      properties:
        index: {type: integer}
        data: {type: string, format: byte}
    Stamp:
      type: object
      properties:
        hlc: {$ref: '#/components/schemas/Hlc'}
        author: {type: string}
    TaskPage:
      type: object
      properties:
        tasks: {type: array, items: {$ref: '#/components/schemas/TaskRow'}}
        nextPageToken: {type: string}
    TaskRow:
      type: object
      properties:
        name: {type: string}
        state: {$ref: '#/components/schemas/Job.State'}
        depth: {type: integer}
        rank: {type: integer}
        parentRanks: {type: array, items: {type: integer}}
        job: {$ref: '#/components/schemas/Job'}
    TimelineEntry:
      type: object
      properties:
        sequence: {type: string, format: int64}
        logTimeMs: {type: string, format: int64}
        change: {$ref: '#/components/schemas/JobChange'}
        errorSummary: {type: string}
    WorkerHealth:
      type: object
      properties:
        did: {type: string}
        status: {$ref: '#/components/schemas/WorkerHealth.Status'}
        phi: {type: number}
        consecutiveFailures: {type: integer}
        lastSeenMs: {type: string, format: int64}
        leases: {type: string, format: int64}
        hosts: {type: array, items: {type: string}}
        kinds: {type: array, items: {type: string}}
        moreKinds: {type: boolean}
    WorkerHealth.Status:
      type: string
      enum: [STATUS_UNSPECIFIED, LIVE, SUSPECT, DOWN]
    WorkerHealthPage:
      type: object
      properties:
        workers: {type: array, items: {$ref: '#/components/schemas/WorkerHealth'}}
        nextPageToken: {type: string}
    ZoneOffset:
      type: object
      properties:
        fromMs: {type: string, format: int64}
        offsetSeconds: {type: integer}
