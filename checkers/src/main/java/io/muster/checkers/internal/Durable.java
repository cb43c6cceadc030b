package io.muster.checkers.internal;

import static io.muster.ops.internal.text.Text.quoted;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Change;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Every receipt, change, job and checkpoint that anyone saw is in the log, equal in every field,
 * and no read goes back. That includes what was answered before its commit.
 */
final class Durable implements Checker {
  /** Answers that promise nothing of the log, and that the chain need not hold. */
  private static final Set<Reason> UNRECORDED =
      EnumSet.of(
          Reason.IN_OUTBOX,
          Reason.OP_TOO_OLD,
          Reason.BUFFER_FULL,
          Reason.UNKNOWN_GROUP,
          Reason.NOT_A_FOUNDER);

  private record Watch(String client, String jobId) {}

  private final Consumer<String> broken;
  private final Sightings sightings = new Sightings();
  private final Map<Watch, Long> latestSeen = new HashMap<>();

  Durable(Consumer<String> broken) {
    this.broken = broken;
  }

  @Override
  public void entry(Entry entry) {
    entry.receipts().forEach(receipt -> sightings.logged(statement(receipt)));
    entry.jobChanges().forEach(change -> statements(change.getJob()).forEach(sightings::logged));
    statements(entry.first(), entry.changes()).forEach(sightings::logged);
    byte[] lastPart = entry.parts().get(entry.parts().size() - 1);
    sightings.logged(statement(entry.first().getSequence(), Hex.of(Sha256.of(lastPart))));
  }

  @Override
  public void saw(Receipt receipt) {
    if (receipt.getUnrecorded() || UNRECORDED.contains(receipt.getReason())) return;
    // Before a group is founded, no refusal is recorded.
    if (receipt.getStatus() == Receipt.Status.REJECTED && receipt.getHlc().getWallMs() == 0) return;
    sightings.seen(statement(receipt));
  }

  @Override
  public void saw(Event event) {
    event.getReceiptsList().forEach(this::saw);
    statements(event, event.getChangesList()).forEach(sightings::seen);
  }

  @Override
  public void saw(String client, Job job) {
    // Opening a contest changes a row without telling of it.
    if (job.getHold() != Job.Hold.CONTESTED) statements(job).forEach(sightings::seen);
    Long before = latestSeen.put(new Watch(client, job.getJobId()), job.getSequence());
    if (before != null && job.getSequence() < before) {
      broken.accept(
          "%s saw job %s as of entry %d, and then as of entry %d"
              .formatted(client, quoted(job.getJobId()), before, job.getSequence()));
    }
  }

  @Override
  public void saw(Checkpoint checkpoint) {
    if (checkpoint.getSequence() == 0) return;
    sightings.seen(statement(checkpoint.getSequence(), Hex.of(checkpoint.getChainHead())));
  }

  @Override
  public void finish(long nowMs) {
    sightings.unconfirmed().forEach(seen -> broken.accept("seen, but not in the log: " + seen));
  }

  private static String statement(Receipt receipt) {
    Receipt.Builder fields = receipt.toBuilder().clearDuplicate();
    // A repeat of a waiting op shows the contests that have closed since.
    if (receipt.getStatus() == Receipt.Status.BUFFERED) fields.clearOutcomes();
    String verdict = receipt.getStatus() + ", " + receipt.getReason();
    return "op "
        + receipt.getOpId()
        + " is "
        + verdict
        + ", with fields "
        + digest(fields.build().toByteString());
  }

  /** A reader may be shown a change without the op that made it, so that is stated apart. */
  private static List<String> statements(Event header, List<Change> changes) {
    List<String> statements = new ArrayList<>();
    if (changes.isEmpty()) return statements;
    String entry = "entry " + header.getSequence();
    String clock = header.getHlc().getWallMs() + "." + header.getHlc().getLogical();
    statements.add(entry + " has time " + header.getLogTimeMs() + " and clock " + clock);
    if (!header.getOpId().isEmpty())
      statements.add(entry + " is op " + header.getOpId() + " of " + header.getAuthor());
    for (Change change : changes) {
      statements.add(statement(entry, change));
      if (change.getJob().getOpId().isEmpty()) continue;
      Change.Builder withoutOp = change.toBuilder();
      withoutOp.getJobBuilder().clearOpId().clearAuthor();
      statements.add(statement(entry, withoutOp.build()));
    }
    return statements;
  }

  private static String statement(String entry, Change change) {
    JobChange how = change.getJob();
    String what =
        change.hasJob()
            ? how.getCause() + " job " + quoted(how.getJob().getJobId())
            : "has a " + change.getChangeCase();
    return entry + " " + what + ", with fields " + digest(change.toByteString());
  }

  /** The log gives a payload only with a grant, and a result only with a completion. */
  private static List<String> statements(Job job) {
    String name = "job " + quoted(job.getJobId());
    String lease = " at attempt " + job.getAttempt() + " " + job.getClaimer();
    ByteString row = job.toBuilder().clearPayload().clearResult().build().toByteString();
    List<String> statements = new ArrayList<>();
    statements.add(name + " is " + job.getState() + lease + ", with fields " + digest(row));
    if (job.getAttempt() > 0 && !job.getPayload().isEmpty())
      statements.add(name + " has payload " + digest(job.getPayload()));
    if (!job.getResult().isEmpty()) statements.add(name + " has result " + digest(job.getResult()));
    return statements;
  }

  private static String digest(ByteString bytes) {
    return Hex.of(Sha256.of(bytes.toByteArray()));
  }

  private static String statement(long sequence, String hash) {
    return "entry " + sequence + " has hash " + hash;
  }
}
