package io.muster.checkers.internal;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Checkpoint;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.state.Head;
import java.util.Arrays;
import java.util.function.Consumer;

/** Running the log's ops again gives the same entries, and the state that checkpoints attest. */
final class Replayable implements Checker {
  private final Consumer<String> broken;
  private final Store store = new MemoryStore();
  private final Sightings states = new Sightings();
  private boolean diverged;

  Replayable(Consumer<String> broken) {
    this.broken = broken;
  }

  @Override
  public void entry(Entry entry) {
    if (diverged) return;
    Step step = Rules.replay(store, entry.arrival().op(), entry.first());
    Object[] again = step.events().stream().map(Step.Emitted::chained).toArray();
    diverged = !Arrays.deepEquals(again, entry.parts().toArray());
    if (diverged) broken.accept("replay gives another entry for op " + entry.first().getOpId());
    Head head = step.head();
    states.logged(
        statement(head.getSequence(), StoredState.stateHash(head), StoredState.rootHash(head)));
  }

  @Override
  public void saw(Checkpoint checkpoint) {
    if (checkpoint.getSequence() == 0) return;
    states.seen(
        statement(checkpoint.getSequence(), checkpoint.getStateHash(), checkpoint.getRootHash()));
  }

  @Override
  public void finish(long nowMs) {
    if (diverged) return;
    states.unconfirmed().forEach(state -> broken.accept("replay does not reach " + state));
  }

  private static String statement(long sequence, ByteString stateHash, ByteString rootHash) {
    return "state " + Hex.of(stateHash) + " and root " + Hex.of(rootHash) + " at entry " + sequence;
  }
}
