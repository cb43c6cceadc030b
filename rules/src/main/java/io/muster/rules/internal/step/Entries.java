package io.muster.rules.internal.step;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Receipt;
import io.muster.rules.internal.Arrival;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.refusal.RefusalWords;
import io.muster.rules.internal.state.Head;
import java.util.ArrayList;
import java.util.List;

/** Writes a step as an entry of the audit chain, in as many parts as Kafka's records need. */
public final class Entries {
  public static final int VERSION = 1;

  private static final int PART_BYTES = 950_000;
  private static final int FIELD_OVERHEAD = 4;

  private final OpenGroup open;
  private final VerifiedOp op;
  private final List<Step.Emitted> parts = new ArrayList<>();
  private Event.Builder part;
  private int bytes;

  private Entries(OpenGroup open, Arrival arrival, RulesVersion before) {
    this.open = open;
    this.op = arrival.op();
    this.part = header(open, op);
    part.getLinkBuilder().setOp(op.signed()).setByService(arrival.byService());
    if (arrival.readAs().isAfter(before)) {
      part.getLinkBuilder().setOfferedRulesVersion(arrival.readAs().number());
    }
    this.bytes = op.signed().getSerializedSize();
  }

  /**
   * Returns the entry's parts, and moves the head of the chain to the last of them.
   *
   * @param before the group's version when the step began
   */
  public static List<Step.Emitted> append(OpenGroup open, Arrival arrival, RulesVersion before) {
    Entries entry = new Entries(open, arrival, before);
    // Receipts come last, so whoever has seen one has seen all that its op did.
    for (Change change : open.journal().changes())
      entry.roomFor(change.getSerializedSize()).addChanges(change);
    for (Receipt receipt : open.journal().receipts()) {
      entry
          .roomFor(receipt.getSerializedSize() + RefusalWords.roomFor(receipt))
          .addReceipts(receipt);
    }
    entry.seal(false);
    return entry.parts;
  }

  /** Returns an event outside the chain, which holds one receipt. */
  public static Step.Emitted unchained(OpenGroup open, VerifiedOp op, Receipt receipt) {
    Event event = header(open, op).addReceipts(RefusalWords.added(receipt)).build();
    return new Step.Emitted(event, event.toByteArray());
  }

  private Event.Builder roomFor(int itemBytes) {
    int size = itemBytes + FIELD_OVERHEAD;
    if (bytes + size > PART_BYTES) {
      seal(true);
      part = header(open, op);
      bytes = 0;
    }
    bytes += size;
    return part;
  }

  private void seal(boolean more) {
    Head.Builder head = open.head();
    part.getLinkBuilder().setPreviousHash(head.getChainHead()).setPart(parts.size()).setMore(more);
    Event event = part.build();
    byte[] encoded = event.toByteArray();
    head.setChainHead(ByteString.copyFrom(Sha256.of(encoded)));
    Event published = RefusalWords.added(event);
    parts.add(
        new Step.Emitted(published, published.equals(event) ? encoded : published.toByteArray()));
  }

  private static Event.Builder header(OpenGroup open, VerifiedOp op) {
    return Event.newBuilder()
        .setVersion(VERSION)
        .setGroupId(open.groupId())
        .setSequence(open.head().getSequence())
        .setLogTimeMs(open.nowMs())
        .setHlc(open.head().getHlc())
        .setOpId(op.id())
        .setAuthor(op.author());
  }
}
