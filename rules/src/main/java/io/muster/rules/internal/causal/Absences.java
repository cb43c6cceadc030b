package io.muster.rules.internal.causal;

import io.muster.ops.internal.text.Hex;
import io.muster.proto.Change;
import io.muster.proto.MissingParent;
import io.muster.rules.internal.state.Absence;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Table;

/** Announces the parents that ops wait for and that have not been seen, less and less often. */
public final class Absences {
  private static final long FIRST_MS = 300;
  private static final int LONGEST_DOUBLING = 13;

  private final OpenGroup open;

  public Absences(OpenGroup open) {
    this.open = open;
  }

  void open(String opId) {
    if (open.writeSet().get(Table.ABSENCES, Hex.parse(opId)) == null) plan(opId, 0);
  }

  /** Stops announcing an op, because it has arrived or nothing waits for it. */
  public void close(String opId) {
    byte[] id = Hex.parse(opId);
    Absence absence = open.writeSet().get(Table.ABSENCES, id);
    if (absence == null) return;
    open.writeSet().set(Table.ABSENCES, id, null);
    open.timers().remove(absence.getAnnounceAtMs(), Timer.ABSENT_PARENT, opId);
  }

  public void announce(String opId) {
    Absence absence = open.writeSet().require(Table.ABSENCES, Hex.parse(opId));
    open.journal()
        .add(Change.newBuilder().setMissingParent(MissingParent.newBuilder().setOpId(opId)));
    plan(opId, absence.getAnnouncements() + 1);
  }

  private void plan(String opId, int announcements) {
    long atMs = open.nowMs() + (FIRST_MS << Math.min(announcements, LONGEST_DOUBLING));
    Absence absence =
        Absence.newBuilder().setAnnounceAtMs(atMs).setAnnouncements(announcements).build();
    open.writeSet().set(Table.ABSENCES, Hex.parse(opId), absence);
    open.timers().add(atMs, Timer.ABSENT_PARENT, opId);
  }
}
