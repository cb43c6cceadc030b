package io.muster.rules.internal.refusal;

import io.muster.ops.internal.text.Text;
import io.muster.proto.Outcome;
import io.muster.proto.Reason;
import java.util.Iterator;
import java.util.List;

/**
 * Every refusal that the rules give, with its words. In those, {@code %s} stands for a value and
 * {@code %q} for a value in quotes.
 *
 * <p>A constant's name and values enter the audit chain, so they never change. Version 1 chains the
 * words instead. To improve words that it can give, pass the better ones as a third argument.
 */
public enum Refusal {
  // An op as a whole.
  UNKNOWN_ACTION(Reason.UNKNOWN_ACTION, "the action is empty, or newer than this group's rules"),
  OP_FORMAT_UNKNOWN(
      Reason.UNSUPPORTED_VERSION,
      "the op has format version %s, and this service reads version %s"),
  OP_PARTLY_UNREADABLE(
      Reason.UNSUPPORTED_VERSION,
      "a field of the op does not have the form that the schema gives it; encode the op again"),
  OP_TOO_OLD(
      Reason.OP_TOO_OLD,
      "the op is stamped before %s, which is as far back as the group remembers; sign it again"),
  CLOCK_AHEAD(
      Reason.CLOCK_AHEAD,
      "the op's clock is %s ms ahead of log time; set the clock and sign it again"),
  TOO_MANY_PARENTS(Reason.TOO_MANY_PARENTS, "the op has %s parents, and the limit is %s"),
  MALFORMED_PARENT(Reason.MALFORMED_PARENT, "%q is not an op id of 80 hex digits"),
  NO_ACTIONS(Reason.NO_ACTIONS, "the op has no action"),
  TOO_MANY_ACTIONS(Reason.TOO_MANY_ACTIONS, "the op has %s actions, and the limit is %s"),
  GROUP_ACTION_NOT_ALONE(Reason.GROUP_ACTION_NOT_ALONE, "a group action needs an op of its own"),
  OP_WORK_SPENT(Reason.QUOTA_REACHED, "the op has done all that one op may; send the rest again"),
  UNKNOWN_GROUP(Reason.UNKNOWN_GROUP, "there is no group %s; check the id, or create it"),
  NOT_THE_OWNER(Reason.NOT_THE_OWNER, "only the group's owner may do this, and that is not %s"),
  NOT_AN_ADMIN(Reason.NOT_AN_ADMIN, "only an admin may do this, and %s is not one"),
  STALE_STATE_HASH(
      Reason.STALE_STATE_HASH,
      "the group has changed since this op was signed; read it and sign again"),

  // Given by the service, outside the chain.
  NOT_A_FOUNDER(
      Reason.NOT_A_FOUNDER,
      "%s may not create groups; have the operator add it to the founders setting"),
  GROUP_BEING_RESTORED(
      Reason.UNKNOWN_GROUP, "the group is being restored; send the op again once that has ended"),
  TOO_MANY_UNFOUNDED_GROUPS(
      Reason.BUFFER_FULL, "too many ops wait for groups that do not exist; create the group first"),
  RULES_NOT_OFFERED(
      Reason.UNSUPPORTED_VERSION,
      "this service offers rules up to version %s; once every instance runs a release with"
          + " newer rules, the operator can run: muster cluster upgrade"),
  GROUP_NEEDS_UPGRADE(
      Reason.UNSUPPORTED_VERSION,
      "the op uses something that version %s of the rules lacks; the group's owner can"
          + " run: muster group upgrade"),

  OP_TOO_COSTLY(
      Reason.QUOTA_REACHED,
      "the op takes more work than one op may; send its actions in smaller ops"),
  TOO_MANY_STANDING_KINDS(
      Reason.QUOTA_REACHED,
      "this key's standing claims name too many kinds; use prefixes such as gpu.*, or fewer"
          + " claims"),

  // Parents.
  BUFFER_FULL(
      Reason.BUFFER_FULL,
      "this key has too many ops waiting for parents; publish the parents, then send this"
          + " op again"),
  STRANGERS_BUFFER_FULL(
      Reason.BUFFER_FULL,
      "keys that are not members have too many ops waiting for parents; publish the"
          + " parents, then send this op again"),
  PARENT_MISSING(Reason.PARENT_MISSING, "waiting for parent %s"),
  PARENTS_MISSING(Reason.PARENT_MISSING, "waiting for parent %s and %s more"),
  BUFFER_TIMEOUT(
      Reason.BUFFER_TIMEOUT, "parent %s never arrived; publish it, then send this op again"),
  PARENT_REJECTED(Reason.PARENT_REJECTED, "parent %s was rejected, wholly or in part"),
  PARENT_TOO_OLD(
      Reason.PARENT_TOO_OLD, "parent %s is older than the group remembers; leave it out"),

  // Graphs.
  GRAPH_TOO_LARGE(Reason.CONTENT_TOO_LARGE, "a graph may have %s bytes in all"),
  GRAPH_PART_MISFITS(
      Reason.MALFORMED_GRAPH,
      "part %s does not fit the parts of graph %q that came before; use another graph id"),
  GRAPH_FINISHED(Reason.GRAPH_FINISHED, "graph %q has finished"),
  GRAPH_NOT_RETRYABLE(Reason.GRAPH_NOT_RETRYABLE, "graph %q is neither failed nor cancelled"),
  GRAPH_EMPTY(Reason.MALFORMED_GRAPH, "the graph has no tasks; add at least one"),
  GRAPH_HAS_TOO_MANY(Reason.MALFORMED_GRAPH, "the graph has %s %s and the limit is %s; split it"),
  TASK_UNNAMED(Reason.MALFORMED_GRAPH, "a task has an empty name; give each task a name"),
  TASK_REPEATED(Reason.MALFORMED_GRAPH, "the task name %q is repeated; give each task its own"),
  EDGE_LOOPS(
      Reason.MALFORMED_GRAPH, "the edge %q -> %q is a self-loop; a task cannot wait for itself"),
  EDGE_REPEATED(Reason.MALFORMED_GRAPH, "the edge %q -> %q is repeated; list it once"),
  EDGE_DANGLES(
      Reason.MALFORMED_GRAPH, "the edge %q -> %q names the unknown task %q; check the spelling"),
  GRAPH_CYCLE(Reason.MALFORMED_GRAPH, "the graph has a cycle: %s; remove one of these edges"),
  GRAPH_ID_TAKEN(Reason.GRAPH_ID_TAKEN, "graph %q exists with other content; use another id"),
  UNKNOWN_GRAPH(Reason.UNKNOWN_GRAPH, "there is no graph %q"),

  // Members, contexts and delegations.
  NOT_A_MEMBER(Reason.NOT_A_MEMBER, "%s is not a member of this group; an admin can add it"),
  NOT_IN_CONTEXT(Reason.NOT_IN_CONTEXT, "%s has not joined context %q"),
  KEY_BLOCKED(Reason.KEY_BLOCKED, "%s is on this group's block list"),
  KEY_NOT_ALLOWED(Reason.KEY_NOT_ALLOWED, "%s is not on this group's allow list"),
  UNKNOWN_CONTEXT(Reason.UNKNOWN_CONTEXT, "there is no context %q"),
  CONTEXT_EXISTS(Reason.CONTEXT_EXISTS, "the name %q is taken; choose another"),
  CONTEXT_NOT_OPEN(Reason.NOT_AN_ADMIN, "only an admin may add to context %q"),
  LEAVER_NOT_IN_CONTEXT(Reason.NOT_IN_CONTEXT, "%q has not joined context %q"),
  CONTEXT_NOT_EMPTY(
      Reason.CONTEXT_NOT_EMPTY, "context %q has unfinished jobs; let them finish, or cancel them"),
  NOT_THE_COORDINATOR(
      Reason.NOT_THE_COORDINATOR, "%s was not the coordinator at this op's time; it is now %s"),
  UNKNOWN_DELEGATION(Reason.UNKNOWN_DELEGATION, "no delegation %q is on the log; give its token"),
  NOT_THE_ISSUER(Reason.NOT_THE_ISSUER, "the token was issued by %s"),
  NOT_THE_AUDIENCE(Reason.NOT_THE_AUDIENCE, "the token is for %s; join with that key"),
  MAY_NOT_REVOKE(
      Reason.NOT_THE_ISSUER,
      "only its issuer, an issuer above it or an admin may revoke a delegation"),
  DELEGATION_EXCEEDS_OWN(Reason.GRANT_EXCEEDS_OWN, "%s does not itself hold all that it delegated"),
  DELEGATION_REVOKED(
      Reason.DELEGATION_REVOKED, "delegation %s was revoked; ask its issuer for another"),
  DELEGATION_EXPIRED(Reason.DELEGATION_EXPIRED, "delegation %s ended at %s; ask for another"),
  DELEGATION_NOT_STARTED(Reason.MISSING_CAPABILITY, "delegation %s does not start until %s"),
  MISSING_CAPABILITY(
      Reason.MISSING_CAPABILITY, "%s may not %s jobs of kind %q; an admin can grant that"),
  RULES_UNKNOWN(
      Reason.UNSUPPORTED_VERSION,
      "this service runs rules up to version %s",
      "the op was judged under version %s of the rules, and cannot ask for a later one"),
  GROUP_ID_MISMATCH(Reason.GROUP_ID_MISMATCH, "this key and name make group %s"),
  GROUP_EXISTS(Reason.GROUP_EXISTS, "group %q already exists"),
  GRANT_EXCEEDS_OWN(
      Reason.GRANT_EXCEEDS_OWN, "nobody can grant more than they hold; ask the owner"),
  HEIR_BLOCKED(Reason.KEY_BLOCKED, "%s is on the block list; take it off first"),
  UNKNOWN_MEMBER(Reason.UNKNOWN_MEMBER, "%q is not a member of this group"),
  OWNER_PROTECTED(Reason.OWNER_PROTECTED, "the owner changes only by a transfer of ownership"),

  OWNER_NAMES_ITSELF(Reason.OWNER_PROTECTED, "only the owner may name the owner"),
  MEMBER_NAME_MALFORMED(
      Reason.MALFORMED_NAME,
      "%q cannot name a member; use 1 to %s letters and digits, with single spaces or . _ - @ ' between them"),
  MEMBER_NAME_MIXES_ALPHABETS(
      Reason.MALFORMED_NAME,
      "%q mixes Latin, Greek or Cyrillic letters in one word; type it again in one alphabet"),
  MEMBER_NAME_LIKE_A_KEY(Reason.MALFORMED_NAME, "%q looks like a did:key; choose another name"),
  MEMBER_NAME_TAKEN(
      Reason.MEMBER_NAME_TAKEN,
      "the name %q is taken, as %q, by %s; choose another, or rename that member"),
  OWNER_STAYS_IN_CONTEXT(
      Reason.OWNER_PROTECTED, "only the owner may take the owner out of context %q"),
  SHARE_REACHED(
      Reason.QUOTA_REACHED, "this key has reached its limit of %s %s; give some up first"),
  DELEGATED_SHARE_REACHED(
      Reason.QUOTA_REACHED,
      "this delegation, or one above it, has reached its limit of %s %s; give some up, or have"
          + " an admin add the key as a member"),

  // Jobs.
  JOB_ID_RESERVED(
      Reason.MALFORMED_NAME,
      "job id %q ends in @ and a time, as only the runs of a schedule may; use another id"),
  SCHEDULE_ID_TAKEN(Reason.JOB_ID_TAKEN, "schedule id %q is taken; use another id"),
  GRAPH_RESERVED(
      Reason.NOT_ROUTED_HERE,
      "graph %q is reserved for the key that started it; claim its tasks with that key"),
  ROUTED_AWAY(
      Reason.NOT_ROUTED_HERE,
      "kind %q is now routed to %s; finish job %q within its lease, which cannot be renewed"),
  ROUTED_AWAY_AND_OVERDUE(
      Reason.NOT_ROUTED_HERE,
      "kind %q is now routed to %s, and the lease on job %q has ended; stop working on it"),
  ARTIFACT_ID_TAKEN(Reason.ARTIFACT_ID_TAKEN, "artifact %q exists; use another id"),
  UNKNOWN_ARTIFACT(Reason.UNKNOWN_ARTIFACT, "this job has no artifact %q; create it first"),
  ARTIFACT_HASH_MALFORMED(Reason.ARTIFACT_MISMATCH, "an artifact's hash is a SHA-256, of 32 bytes"),
  ARTIFACT_MISMATCH(Reason.ARTIFACT_MISMATCH, "the content does not have the stated hash and size"),
  CLAIMS_SHARE_A_STAMP(Reason.INTEGRITY_FAILURE, "two claims on job %q have one HLC"),
  CONTEST_LOST(Reason.CONTEST_LOST, "%s claimed job %q earlier"),
  CONTEST_OPEN(Reason.CONTEST_OPEN, "other claims may still arrive"),
  JOB_ALREADY_CLAIMED(Reason.JOB_ALREADY_CLAIMED, "job %q is held by %s"),
  JOB_DELAYED(Reason.JOB_NOT_READY, "job %q waits until %s"),
  JOB_BLOCKED(Reason.JOB_NOT_READY, "job %q waits for earlier tasks of its graph"),
  NOT_ROUTED_HERE(
      Reason.NOT_ROUTED_HERE,
      "kind %q is routed to %s; claim it with that key, or have the owner clear the route"),
  UNKNOWN_JOB(Reason.UNKNOWN_JOB, "there is no job %q; it may have passed its retention"),
  JOB_FINISHED(Reason.JOB_FINISHED, "job %q is already %s"),
  RENEWAL_TOO_LATE(
      Reason.RENEWAL_TOO_LATE,
      "the lease on job %q ended %s ms before this op; stop working on it"),
  CACHE_MISS(Reason.CACHE_MISS, "no trusted result is cached under that key; run the job"),
  LEASE_NOT_EXPIRED(Reason.LEASE_NOT_EXPIRED, "the lease on job %q runs until %s"),
  JOB_NOT_CLAIMED(Reason.JOB_NOT_CLAIMED, "job %q has no lease; claim it"),
  NOT_THE_HOLDER(Reason.NOT_THE_HOLDER, "job %q is held by %s"),
  STALE_ATTEMPT(Reason.STALE_ATTEMPT, "job %q is at attempt %s, not %s"),
  CONCURRENCY_REACHED(Reason.LIMIT_REACHED, "%s %q is at its limit of %s running"),
  RATE_REACHED(Reason.LIMIT_REACHED, "%s %q has had its %s grants until %s"),
  KIND_PAUSED(Reason.KIND_PAUSED, "%q was paused by %s at %s"),
  WIDER_PAUSE(Reason.KIND_PAUSED, "%q is paused as a part of %q; resume that"),
  LIMIT_OF_OTHER_SCOPE(Reason.VALUE_OUT_OF_RANGE, "%s can be set only for %s"),
  RATES_SHARE_A_PERIOD(Reason.VALUE_OUT_OF_RANGE, "two rates have a period of %s ms; give one"),
  JOB_IN_LINE(Reason.JOB_NOT_READY, "job %q waits for an earlier job of its key or debounce name"),
  JOB_HOLDS_NO_KEY(
      Reason.JOB_HOLDS_NO_KEY,
      "job %q is not a failed job that holds an ordered key; to drop a job that waits, cancel it"),
  JOB_HOLDS_KEY(
      Reason.JOB_FINISHED, "job %q has failed, and holds its ordered key; retry it, or skip it"),
  UNIQUE_AND_DEBOUNCED(Reason.MALFORMED_NAME, "a job is either unique or debounced; give one name"),
  JOB_NAME_TAKEN(
      Reason.JOB_NOT_RETRYABLE,
      "job %q now has the name %q that job %q had; retry it once that one has ended"),
  CRON_NEVER_RUNS(
      Reason.MALFORMED_CRON,
      "%q never comes round; give minute, hour, day, month and weekday, such as \"30 2 * *"
          + " MON-FRI\", or those after a field of seconds"),
  CRON_FIELD_COUNT(
      Reason.MALFORMED_CRON,
      "%q needs five fields: minute, hour, day of month, month and weekday, as in \"30 2 * * MON-FRI\"; seconds may go before them, and then a year after"),
  CRON_NICKNAME_UNKNOWN(
      Reason.MALFORMED_CRON,
      "%q names no time; use @hourly, @daily, @weekly, @monthly, @yearly or five fields"),
  CRON_NUMBER_UNKNOWN(
      Reason.MALFORMED_CRON, "the %s field cannot have %q; give *, or numbers from %s to %s"),
  CRON_DAY_UNKNOWN(
      Reason.MALFORMED_CRON,
      "the day of month field cannot have %q; give *, numbers from 1 to 31, or such as L, L-2, LW or 15W"),
  CRON_MONTH_UNKNOWN(
      Reason.MALFORMED_CRON,
      "the month field cannot have %q; give *, numbers from 1 to 12, or JAN to DEC"),
  CRON_WEEKDAY_UNKNOWN(
      Reason.MALFORMED_CRON,
      "the weekday field cannot have %q; give *, numbers from 0 to 7, SUN to SAT, or such as FRIL or MON#2"),
  CRON_STEP_OUT_OF_RANGE(
      Reason.MALFORMED_CRON,
      "the %s field cannot have %q; a step counts within its field, so give one from 1 to %s"),
  CRON_DAY_NEVER_COMES(
      Reason.MALFORMED_CRON,
      "day of month %q never comes round in month %q; L is the last day of any month"),
  CRON_YEARS_OVER(
      Reason.MALFORMED_CRON, "the year field %q leaves no run to come; give a later year, or none"),
  RUN_OVERLAPS(
      Reason.RUN_OVERLAPS,
      "run %q is unfinished, and its schedule skips overlaps; let it end, or cancel it"),
  UNKNOWN_SCHEDULE(Reason.UNKNOWN_SCHEDULE, "there is no schedule %q"),
  TASK_NOT_RETRYABLE(
      Reason.JOB_NOT_RETRYABLE,
      "job %q is a task; retry graph %q",
      "job %q is a task of run %q; use 'muster graph rerun', or 'muster run' again if the run had its own workers"),
  JOB_NOT_RETRYABLE(Reason.JOB_NOT_RETRYABLE, "job %q is neither failed nor cancelled"),
  JOB_NOT_AS_EXPECTED(Reason.JOB_NOT_AS_EXPECTED, "job %q is no longer as expected; list it again"),
  JOB_ID_TAKEN(Reason.JOB_ID_TAKEN, "job %q exists with other content; use another id"),

  // The form of a field.
  MALFORMED_NAME(Reason.MALFORMED_NAME, "%s %q must have 1 to %s bytes, none of them NUL"),
  MALFORMED_KIND(Reason.MALFORMED_KIND, "kind %q must have 1 to 255 bytes, and no * or NUL"),
  MALFORMED_PATTERN(
      Reason.MALFORMED_KIND, "%q must be a name of 1 to 255 bytes, a prefix such as gpu.*, or *"),
  MALFORMED_DID(
      Reason.MALFORMED_DID, "%q is not an Ed25519 did:key; those start with did:key:z6Mk"),
  CONTENT_TOO_LARGE(
      Reason.CONTENT_TOO_LARGE,
      "the %s has %s bytes and the limit is %s; store it elsewhere and send a reference"),
  VALUE_OUT_OF_RANGE(Reason.VALUE_OUT_OF_RANGE, "%s is %s and must be from %s to %s"),
  QUOTA_REACHED(Reason.QUOTA_REACHED, "the limit of %s %s is reached"),

  // Tokens.
  TOKEN_CHAIN_LENGTH(Reason.BAD_DELEGATION, "a chain has 1 to %s tokens, not %s"),
  TOKEN_OF_OTHER_GROUP(
      Reason.BAD_DELEGATION,
      "the token grants nothing in group %s; use the group that it was made for"),
  TOKEN_ABILITY_UNKNOWN(Reason.BAD_DELEGATION, "the token grants an unknown ability %q"),
  TOKEN_CAVEAT_UNKNOWN(Reason.BAD_DELEGATION, "the token has a caveat other than a textual %s"),
  TOKEN_TOO_LONG(Reason.BAD_DELEGATION, "the token is longer than %s characters; name fewer kinds"),
  TOKEN_NOT_THREE_PARTS(
      Reason.BAD_DELEGATION,
      "the token is damaged: it is not three parts joined by dots; copy it again, whole"),
  TOKEN_PART_NOT_AN_OBJECT(
      Reason.BAD_DELEGATION,
      "the token is damaged: a part is not a JSON object; copy it again, whole"),
  TOKEN_PART_NOT_JSON(
      Reason.BAD_DELEGATION,
      "the token is damaged: a part is not plain JSON with each field once; copy it again,"
          + " whole"),
  TOKEN_PART_NOT_BASE64(
      Reason.BAD_DELEGATION, "the token is damaged: a part is not base64url; copy it again, whole"),
  TOKEN_PART_NOT_CANONICAL(
      Reason.BAD_DELEGATION,
      "the token is damaged: a part is not canonical base64url; copy it again, whole"),
  TOKEN_FIELD_MISSING(Reason.BAD_DELEGATION, "the token has no %q"),
  TOKEN_FIELD_MISTYPED(Reason.BAD_DELEGATION, "the token's %q must be %s"),
  TOKEN_FORGED(Reason.BAD_DELEGATION, "the token's signature is not its issuer's"),
  TOKEN_PROOF_MISSING(
      Reason.BAD_DELEGATION, "a token is not followed by the proof it cites; give the whole chain"),
  TOKEN_OUTLASTS_PROOF(Reason.BAD_DELEGATION, "a token starts before its proof or ends after it"),
  TOKEN_OF_OTHER_KEY(Reason.BAD_DELEGATION, "%s passes on a token that was given to %s"),
  TOKEN_EXCEEDS_PROOF(Reason.BAD_DELEGATION, "a token grants more of %q than its proof does"),
  TOKEN_PROOFS_MALFORMED(Reason.BAD_DELEGATION, "the token's \"prf\" must list CIDs");

  private final Reason reason;
  private final String firstWords;
  private final String words;

  Refusal(Reason reason, String words) {
    this(reason, words, words);
  }

  Refusal(Reason reason, String firstWords, String words) {
    this.reason = reason;
    this.firstWords = firstWords;
    this.words = words;
  }

  /** Returns the refusal with its values. */
  public Outcome of(Object... values) {
    Outcome.Builder outcome = Outcome.newBuilder().setReason(reason).setCode(name());
    for (Object value : values) outcome.addValues(String.valueOf(value));
    return outcome.setDetail(words(outcome.getValuesList())).build();
  }

  String words(List<String> values) {
    return fill(words, values);
  }

  /** Returns the words as version 1 has them. */
  String firstWords(List<String> values) {
    return fill(firstWords, values);
  }

  private static String fill(String template, List<String> values) {
    StringBuilder text = new StringBuilder();
    Iterator<String> left = values.iterator();
    int from = 0;
    for (int at = template.indexOf('%'); at >= 0; at = template.indexOf('%', from)) {
      String value = left.hasNext() ? left.next() : "";
      text.append(template, from, at);
      text.append(template.charAt(at + 1) == 'q' ? Text.quoted(value) : value);
      from = at + 2;
    }
    return text.append(template, from, template.length()).toString();
  }
}
