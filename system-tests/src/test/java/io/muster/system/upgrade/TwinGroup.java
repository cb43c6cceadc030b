package io.muster.system.upgrade;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Event;
import io.muster.proto.Op;
import io.muster.proto.SignedOp;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * One group that 0.1.0 runs, and whose every entry this release replays. So it also takes the ops
 * that this release would turn away, as a log of 0.1.0 may hold them.
 */
final class TwinGroup {
  private final OldRules oldRules;
  private final Object oldStore;
  private final MemoryStore store = new MemoryStore();

  /** Signs the ops and keeps the time. It publishes nothing itself. */
  final Rig rig = new Rig(store, RulesVersion.V1);

  TwinGroup(OldRules oldRules) {
    this.oldRules = oldRules;
    this.oldStore = oldRules.newStore();
  }

  /** Returns the step as this release replays it, if 0.1.0 made an entry of it. */
  Optional<Step> take(SignedOp op, long appendTimeMs, boolean byService) {
    OldRules.Result old = oldRules.step(oldStore, op, appendTimeMs, byService);
    Event first = parse(old.events().get(0));
    if (!first.hasLink()) return Optional.empty();
    Step step = Rules.replay(store, VerifiedOp.trusted(op), first);
    List<ByteString> events =
        step.events().stream().map(it -> ByteString.copyFrom(it.bytes())).toList();
    if (!events.equals(old.events())) {
      assertThat(events)
          .map(TwinGroup::parse)
          .containsExactlyElementsOf(old.events().stream().map(TwinGroup::parse).toList());
    }
    assertThat(events).as("the bytes of entry %d", first.getSequence()).isEqualTo(old.events());
    assertThat(step.head().toByteString())
        .as("the head after entry %d", first.getSequence())
        .isEqualTo(old.head());
    return Optional.of(step);
  }

  Step send(String author, String actions) {
    return send(author, rig.draft(actions));
  }

  Step send(String author, Op.Builder draft) {
    return take(rig.sign(author, draft).signed(), rig.nowMs(), false).orElseThrow();
  }

  /** Lets time jump, and does the chores until none is due. */
  List<Step> catchUp(long durationMs) {
    rig.jump(durationMs);
    List<Step> steps = new ArrayList<>();
    for (List<VerifiedOp> due = rig.chores(); !due.isEmpty(); due = rig.chores()) {
      for (VerifiedOp chore : due) steps.add(take(chore.signed(), rig.nowMs(), true).orElseThrow());
    }
    return steps;
  }

  private static Event parse(ByteString bytes) {
    try {
      return Event.parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException(e);
    }
  }
}
