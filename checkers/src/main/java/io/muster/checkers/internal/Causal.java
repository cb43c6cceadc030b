package io.muster.checkers.internal;

import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;

/** An op takes effect after all its parents were applied in full, and at most once. */
final class Causal implements Checker {
  private final Consumer<String> broken;
  private final Set<String> applied = new HashSet<>();
  private final Set<String> inContest = new HashSet<>();
  private final Set<String> partlyApplied = new HashSet<>();

  Causal(Consumer<String> broken) {
    this.broken = broken;
  }

  @Override
  public void entry(Entry entry) {
    for (Receipt receipt : entry.receipts()) {
      String id = receipt.getOpId();
      boolean whole = receipt.getStatus() == Receipt.Status.APPLIED;
      boolean partial = receipt.getStatus() == Receipt.Status.PARTIAL;
      if (receipt.getReason() == Reason.CONTEST_OPEN) {
        checkStart(entry, id);
        inContest.add(id);
      } else if (!inContest.remove(id) && (whole || partial)) {
        checkStart(entry, id);
      }
      if (whole) applied.add(id);
      if (partial) partlyApplied.add(id);
    }
  }

  private void checkStart(Entry entry, String id) {
    if (applied.contains(id) || partlyApplied.contains(id) || inContest.contains(id)) {
      broken.accept("op " + id + " was applied twice");
    }
    Entry.Arrival arrival = entry.undecided().get(id);
    if (arrival == null) {
      broken.accept("op " + id + " was applied, but is not waiting in the log");
      return;
    }
    for (String parent : arrival.op().op().getParentsList()) {
      if (!applied.contains(parent)) {
        broken.accept("op " + id + " was applied before its parent " + parent);
      }
    }
  }
}
