package io.muster.checkers.internal;

import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.HashSet;
import java.util.Set;

/** An op takes effect after all its parents were applied in full, and at most once. */
final class Causal implements Checker {
  private final Reporter reporter;
  private final Set<String> applied = new HashSet<>();
  private final Set<String> inContest = new HashSet<>();
  private final Set<String> partlyApplied = new HashSet<>();
  private final Set<String> forgottenEarly = new HashSet<>();

  Causal(Reporter reporter) {
    this.reporter = reporter;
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
      if ((whole || partial) && entry.mayForgetEarly(id)) forgottenEarly.add(id);
    }
  }

  private void checkStart(Entry entry, String id) {
    if (applied.contains(id) || partlyApplied.contains(id) || inContest.contains(id)) {
      reporter.brokenUnless(
          forgottenEarly.contains(id),
          Hole.FORGOTTEN_OP_APPLIED,
          "op " + id + " was applied twice");
    }
    Entry.Arrival arrival = entry.undecided().get(id);
    if (arrival == null) {
      reporter.broken("op " + id + " was applied, but is not waiting in the log");
      return;
    }
    for (String parent : arrival.op().op().getParentsList()) {
      if (!applied.contains(parent)) {
        reporter.broken("op " + id + " was applied before its parent " + parent);
      }
    }
  }
}
