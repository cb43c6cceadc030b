package io.muster.audit.internal.replay;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.file.ChainPosition;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.SignedCheckpoint;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.refusal.RefusalWords;
import io.muster.rules.internal.state.Head;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Rebuilds a group's state entry by entry, believing nothing but the signed ops and their log
 * times. After a {@link BadLogException} the store may hold the bad entry's writes: roll it back or
 * drop it, together with this object.
 */
public final class Replay {
  private final Store store;
  private final String groupId;
  private final ServiceKeys serviceKeys;
  private final Deque<Step.Emitted> partsToCome = new ArrayDeque<>();
  private ChainPosition position;

  /** Goes on from whatever the store holds of the group, which may be nothing. */
  public Replay(Store store, String groupId, ServiceKeys serviceKeys) {
    this.store = store;
    this.groupId = groupId;
    this.serviceKeys = serviceKeys;
    this.position = StoredState.head(store, groupId).map(Replay::after).orElse(ChainPosition.START);
  }

  /** Checks the signature in an entry's first part. It may run on any thread. */
  static @Nullable VerifiedOp opOf(Event event) throws BadLogException {
    if (event.getLink().getPart() != 0) return null;
    try {
      return VerifiedOp.verify(event.getLink().getOp());
    } catch (UnusableRecordException e) {
      throw new BadLogException(event.getSequence(), e.detail());
    }
  }

  /** Takes the next part of the chain. An entry's first part yields the step that it stands for. */
  public Optional<Step> accept(Event event, byte[] bytes) throws BadLogException {
    return accept(event, bytes, opOf(event));
  }

  Optional<Step> accept(Event event, byte[] bytes, @Nullable VerifiedOp op) throws BadLogException {
    Optional<Step> step = isBetweenEntries() ? Optional.of(run(event, op)) : Optional.empty();
    Step.Emitted expected = partsToCome.remove();
    if (!Arrays.equals(expected.chained(), RefusalWords.chained(event, bytes))) {
      throw new BadLogException(
          position.sequence(),
          "replaying its op gives another result: "
              + Difference.between(
                  RefusalWords.removed(event), RefusalWords.removed(expected.event())));
    }
    return step;
  }

  /** Checks a checkpoint of the latest entry: its signature, its signer and all that it says. */
  public Checkpoint accept(SignedCheckpoint signed) throws BadLogException {
    long sequence = position.sequence();
    Checkpoint claimed =
        Checkpoints.verify(signed)
            .orElseThrow(
                () -> new BadLogException(sequence, "its checkpoint's signature is false"));
    serviceKeys.admit(Did.of(signed.getSigner()), sequence, "its checkpoint is signed by");
    if (sequence == 0 || !isBetweenEntries()) {
      throw new BadLogException(Math.max(sequence, 1), "a checkpoint comes before the entry ends");
    }
    Checkpoint replayed = checkpoint();
    if (!claimed.equals(replayed)) {
      throw new BadLogException(
          sequence,
          "its signed checkpoint does not match the entries up to here: "
              + Difference.between(claimed, replayed));
    }
    return claimed;
  }

  /** Returns whether all parts of the latest entry have come. Only then should a store commit. */
  public boolean isBetweenEntries() {
    return partsToCome.isEmpty();
  }

  /** Returns the latest entry whose op has run; 0 if none has. */
  public long sequence() {
    return position.sequence();
  }

  public ByteString chainHead() {
    return position.hash();
  }

  /** Returns where the replayed group stands. */
  public Checkpoint checkpoint() {
    return new GroupView(store, groupId).checkpoint();
  }

  private Step run(Event event, @Nullable VerifiedOp op) throws BadLogException {
    position.requireNext(event);
    long sequence = event.getSequence();
    int offered = event.getLink().getOfferedRulesVersion();
    if (RulesVersion.find(offered).isEmpty()) {
      throw new BadLogException(
          BadLogException.Fault.NEWER_RULES,
          sequence,
          "it runs under version %s of the rules; upgrade Muster to read it"
              .formatted(Integer.toUnsignedString(offered)));
    }
    if (op == null || !op.groupId().equals(groupId)) {
      throw new BadLogException(sequence, "it holds no op of group " + groupId);
    }
    boolean byService = event.getLink().getByService();
    if (byService) serviceKeys.admit(op.author(), sequence, "it gives the service's rights to");
    Step step;
    try {
      step = Rules.replay(store, op, event);
    } catch (UncheckedIOException e) {
      throw e;
    } catch (RuntimeException e) {
      // A forged entry can hand the rules a log time that no broker would.
      throw new BadLogException(sequence, "the rules cannot replay it: " + e);
    }
    step.events().stream().filter(part -> part.event().hasLink()).forEach(partsToCome::add);
    if (partsToCome.isEmpty()) {
      throw new BadLogException(
          sequence, "its op is a repeat, or one that the rules do not record");
    }
    position = after(step.head());
    return step;
  }

  private static ChainPosition after(Head head) {
    return ChainPosition.afterEntry(head.getSequence(), head.getChainHead());
  }
}
