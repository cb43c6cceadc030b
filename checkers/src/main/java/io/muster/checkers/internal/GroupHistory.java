package io.muster.checkers.internal;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Event;
import io.muster.proto.Group;
import io.muster.proto.Receipt;
import io.muster.rules.internal.Step;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** Joins one group's events into entries, and shows them to its checkers. */
final class GroupHistory {
  private final String groupId;
  private final Consumer<Violation> violations;
  private final List<Checker> checkers = new ArrayList<>();
  private final Map<String, Entry.Arrival> undecided = new HashMap<>();
  private final List<Step.Emitted> parts = new ArrayList<>();
  private Group group = Group.getDefaultInstance();
  private long sequence;
  private long logTimeMs;

  GroupHistory(
      String groupId,
      long graceMs,
      Set<Guarantee> checked,
      Consumer<Violation> violations,
      Consumer<Hole> holes) {
    this.groupId = groupId;
    this.violations = violations;
    for (Guarantee guarantee : checked) {
      Consumer<String> broken = detail -> report(guarantee, detail);
      Reporter reporter = new Reporter(broken, holes);
      checkers.add(
          switch (guarantee) {
            case AUTHENTIC -> new Authentic(groupId, reporter);
            case CAUSAL -> new Causal(reporter);
            case ONE_HOLDER -> new OneHolder(broken);
            case LIVE -> new Live(graceMs, broken);
            case DURABLE -> new Durable(broken);
            case REPLAYABLE -> new Replayable(broken);
            case CONFINED -> new Confined(groupId, reporter);
          });
    }
  }

  void event(Event event, byte[] bytes) {
    if (event.hasLink()) {
      parts.add(new Step.Emitted(event, bytes));
      if (!event.getLink().getMore()) endEntry();
      return;
    }
    if (event.getChangesCount() > 0) report(Guarantee.AUTHENTIC, "a change outside the chain");
    event.getReceiptsList().forEach(receipt -> tell(checker -> checker.saw(receipt)));
    if (event.hasHeartbeat()) {
      Checkpoints.verify(event.getHeartbeat())
          .ifPresentOrElse(
              checkpoint -> tell(checker -> checker.saw(checkpoint)),
              () -> report(Guarantee.AUTHENTIC, "a heartbeat has a bad signature"));
    }
  }

  void tell(Consumer<Checker> news) {
    checkers.forEach(news);
  }

  private void endEntry() {
    List<Step.Emitted> whole = List.copyOf(parts);
    parts.clear();
    Event first = whole.get(0).event();
    sequence = first.getSequence();
    VerifiedOp op;
    try {
      op = VerifiedOp.trusted(first.getLink().getOp());
    } catch (IllegalStateException e) {
      report(Guarantee.AUTHENTIC, "the entry holds no readable op");
      return;
    }
    Entry.Arrival arrival = new Entry.Arrival(op, first.getLink().getByService());
    undecided.put(op.id(), arrival);
    Entry entry =
        new Entry(
            first,
            group,
            logTimeMs,
            arrival,
            whole.stream().map(Step.Emitted::chained).toList(),
            whole.stream().flatMap(part -> part.event().getChangesList().stream()).toList(),
            whole.stream().flatMap(part -> part.event().getReceiptsList().stream()).toList(),
            undecided);
    tell(checker -> checker.entry(entry));
    group = entry.groupAfter();
    logTimeMs = entry.logTimeMs();
    for (Receipt receipt : entry.receipts()) {
      if (receipt.getStatus() != Receipt.Status.BUFFERED) undecided.remove(receipt.getOpId());
    }
  }

  private void report(Guarantee guarantee, String detail) {
    violations.accept(new Violation(guarantee, groupId, sequence, detail));
  }
}
