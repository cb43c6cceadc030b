package io.muster.system.offline;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditWriter;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.audit.internal.snapshot.SnapshotWriter;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Action;
import io.muster.proto.CreateGroup;
import io.muster.proto.Op;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.Step;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A group that lives in memory: the real rules, with no broker. */
final class History {
  static final SigningKey OWNER = SigningKey.generate();
  static final SigningKey SERVICE = SigningKey.generate();
  static final String GROUP = GroupIds.of(OWNER.did(), "history");

  final MemoryStore store = new MemoryStore();
  final List<Step> steps = new ArrayList<>();
  private long nowMs = 1_700_000_000_000L;

  History() {
    add(Action.newBuilder().setCreateGroup(CreateGroup.newBuilder().setName("history")).build());
  }

  void add(Action action) {
    add(Op.newBuilder().addActions(action));
  }

  void add(Op.Builder op) {
    op.setGroupId(GROUP).setHlc(HybridClock.reading(++nowMs, 0));
    steps.add(Rules.step(store, VerifiedOp.sign(OWNER, op), nowMs, false));
  }

  Snapshot snapshot(Path folder) throws IOException {
    SnapshotWriter writer = new SnapshotWriter(folder, GROUP);
    for (Map.Entry<byte[], byte[]> pair : store.sorted().entrySet()) {
      writer.add(pair.getKey(), pair.getValue());
    }
    return writer.finish(SERVICE);
  }

  /** Writes one file for each entry. */
  AuditLog export(Path folder) throws IOException, BadLogException {
    AuditWriter.Rolling eachEntry = new AuditWriter.Rolling(1, Long.MAX_VALUE);
    try (AuditWriter writer = AuditWriter.export(folder, GROUP, eachEntry)) {
      for (Step step : steps) {
        for (Step.Emitted part : step.events()) writer.append(part.event(), part.bytes());
      }
      writer.finish(Checkpoints.sign(SERVICE, new GroupView(store, GROUP).checkpoint()));
    }
    return AuditLog.in(folder, GROUP);
  }
}
