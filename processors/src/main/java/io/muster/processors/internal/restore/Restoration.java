package io.muster.processors.internal.restore;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.RestoreRecord;
import io.muster.ops.internal.statement.SnapshotChunks;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.Link;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.RestoreStep;
import io.muster.proto.StoredPairs;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.step.Entries;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Applies one step of a restore. A step that is not the next one does nothing, so a run that was
 * cut off can be sent again from its start, and a copy of an old step cannot touch a live group.
 */
public final class Restoration {
  /** Bounds the time in which someone who has read a run could send it to another cluster. */
  private static final long MAX_SKEW_MS = Duration.ofHours(1).toMillis();

  private static final Step.Tally NO_TALLY = new Step.Tally(0, 0, 0, List.of(), 0);

  private final Store store;
  private final Staging staging;
  private final RestoreRecord record;
  private final RestoreStep step;
  private final String groupId;
  private final long appendTimeMs;
  private final Consumer<Step> out;

  /** {@code out} takes the events and rows to publish. */
  public Restoration(Store store, RestoreRecord record, long appendTimeMs, Consumer<Step> out) {
    this.store = store;
    this.record = record;
    this.step = record.step();
    this.groupId = step.getGroupId();
    this.staging = new Staging(store, groupId);
    this.appendTimeMs = appendTimeMs;
    this.out = out;
  }

  /** Returns whether the group is half restored. Its ops must then be refused. */
  public static boolean isUnderWay(Store store, String groupId) {
    return Staging.isUnderWay(store, groupId);
  }

  public void apply(String serviceDid, RulesVersion offered) {
    Staging.Progress progress = staging.progress();
    if (!record.signer().equals(serviceDid)) {
      if (step.hasBegin()) {
        refuse(Reason.KEY_NOT_ALLOWED, "only the service's key may restore; use " + serviceDid);
      }
    } else if (step.getSignedAtMs() < appendTimeMs - MAX_SKEW_MS
        || step.getSignedAtMs() > appendTimeMs + MAX_SKEW_MS) {
      refuse(Reason.OP_TOO_OLD, "the signer's clock is over an hour from the broker's; set it");
    } else if (step.hasBegin()) {
      begin(progress);
    } else if (progress != null && progress.snapshotId().equals(step.getSnapshotId())) {
      try {
        proceed(progress, offered);
      } catch (IOException e) {
        refuse(Reason.INTEGRITY_FAILURE, "a step cannot be read: " + e.getMessage());
      }
    }
  }

  private void begin(Staging.@Nullable Progress progress) {
    Head head = StoredState.head(store, groupId).orElse(null);
    if (head != null) {
      refuse(
          Reason.GROUP_EXISTS,
          head.getFounded()
              ? "this cluster has the group already, at entry " + head.getSequence()
              : "a client's op for the group waits in this cluster's log, where entry 1 belongs;"
                  + " use an empty cluster or topic prefix, and keep clients away until the end");
    } else if (progress == null) {
      staging.save(new Staging.Progress(step.getSnapshotId(), step.getBegin().getChunks(), 0));
    } else if (!progress.snapshotId().equals(step.getSnapshotId())) {
      String source =
          progress.snapshotId().isEmpty() ? "files alone" : "snapshot " + progress.snapshotId();
      refuse(Reason.GROUP_EXISTS, "a restore from " + source + " was cut off; run that one again");
    }
  }

  private void proceed(Staging.Progress progress, RulesVersion offered) throws IOException {
    boolean loaded = progress.loaded() == progress.chunks();
    if (step.hasChunk() && !loaded && step.getChunk().getIndex() == progress.loaded()) {
      load(progress);
    } else if (step.hasEntries() && loaded) {
      for (Event entry : step.getEntries().getEntriesList()) replay(entry);
    } else if (step.hasFinish()) {
      finish(loaded, offered);
    }
  }

  private void load(Staging.Progress progress) throws IOException {
    List<StoredPairs.Pair> pairs = SnapshotChunks.unpack(step.getChunk().getData(), groupId);
    ByteString headKey = ByteString.copyFrom(StoredState.headKey(groupId));
    for (StoredPairs.Pair pair : pairs) {
      if (!pair.getKey().equals(headKey)) continue;
      if (refusesAsNewer(Head.parseFrom(pair.getValue()).getVersion())) return;
    }
    for (StoredPairs.Pair pair : pairs) {
      staging.put(pair.getKey().toByteArray(), pair.getValue().toByteArray());
    }
    staging.save(
        new Staging.Progress(progress.snapshotId(), progress.chunks(), progress.loaded() + 1));
    TableRows rows = new TableRows(staging, groupId);
    for (StoredPairs.Pair pair : pairs) rows.add(pair);
    if (progress.loaded() + 1 == progress.chunks()) rows.addMarkers();
    out.accept(
        new Step(
            List.of(),
            rows.jobs(),
            // Only the index by state reads these, and it is built afresh after a restore.
            Collections.nCopies(rows.jobs().size(), 0L),
            List.of(),
            Map.of(),
            Map.of(),
            rows.groupRows(),
            head(),
            NO_TALLY));
  }

  private void replay(Event entry) throws IOException {
    Head head = head();
    Link link = entry.getLink();
    if (entry.getSequence() != head.getSequence() + 1
        || !link.getPreviousHash().equals(head.getChainHead())) {
      return;
    }
    if (refusesAsNewer(link.getOfferedRulesVersion())) return;
    VerifiedOp op;
    try {
      op = VerifiedOp.verify(link.getOp());
    } catch (UnusableRecordException e) {
      throw new IOException(e.detail(), e);
    }
    if (!op.groupId().equals(groupId)) throw new IOException("its op is of another group");
    out.accept(Rules.replay(staging, op, entry));
  }

  private void finish(boolean loaded, RulesVersion offered) throws IOException {
    Checkpoint wanted = Checkpoint.parseFrom(step.getFinish().getCheckpoint());
    Head head = head();
    if (!loaded
        || head.getSequence() == 0
        || !new GroupView(staging, groupId).checkpoint().equals(wanted)) {
      refuse(
          Reason.INTEGRITY_FAILURE,
          "the cluster reached entry %s, which is not the backup's entry %s; %s"
              .formatted(
                  head.getSequence(),
                  wanted.getSequence(),
                  "run it again with the files of the first attempt, or use an empty cluster"));
      return;
    }
    if (RulesVersion.stored(head.getVersion()).isAfter(offered)) {
      refuse(
          Reason.UNSUPPORTED_VERSION,
          "the group runs under version %d of the rules, which this cluster does not offer; %s"
              .formatted(
                  head.getVersion(), "run 'muster cluster upgrade', then this command again"));
      return;
    }
    staging.open();
    Event.Builder opened =
        answer()
            .setSequence(head.getSequence())
            .setLogTimeMs(head.getLogTimeMs())
            .setHlc(head.getHlc())
            .setHeartbeat(step.getFinish());
    tell(opened);
  }

  /** The rules throw on a version that they lack, which would stop the whole partition. */
  private boolean refusesAsNewer(int version) {
    if (RulesVersion.find(version).isPresent()) return false;
    refuse(
        Reason.UNSUPPORTED_VERSION,
        "the group runs under version %d of the rules; upgrade Muster on this cluster, then run this command again"
            .formatted(version));
    return true;
  }

  private void refuse(Reason reason, String detail) {
    Receipt.Builder receipt =
        Receipt.newBuilder()
            .setOpId(step.getRunId())
            .setAuthor(record.signer())
            .setStatus(Receipt.Status.REJECTED)
            .setReason(reason)
            .setDetail(detail)
            .setLogTimeMs(appendTimeMs);
    tell(answer().addReceipts(receipt));
  }

  private Event.Builder answer() {
    return Event.newBuilder()
        .setVersion(Entries.VERSION)
        .setGroupId(groupId)
        .setLogTimeMs(appendTimeMs)
        .setOpId(step.getRunId())
        .setAuthor(record.signer());
  }

  private void tell(Event.Builder draft) {
    Event event = draft.build();
    List<Step.Emitted> events = List.of(new Step.Emitted(event, event.toByteArray()));
    out.accept(
        new Step(
            events, List.of(), List.of(), List.of(), Map.of(), Map.of(), List.of(), head(),
            NO_TALLY));
  }

  private Head head() {
    return StoredState.head(staging, groupId).orElse(Head.getDefaultInstance());
  }
}
