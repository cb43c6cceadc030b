package io.muster.rules.internal.refusal;

import io.muster.ops.internal.text.Text;
import io.muster.proto.Event;
import io.muster.proto.Outcome;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * Takes the words of refusals out of receipts, and puts them back. A refusal that has a code is
 * chained and stored without its words, and published with them.
 */
public final class RefusalWords {
  /** Enough to show that a name is longer than any valid one. */
  private static final int VALUE_BYTES = 1 << 10;

  /** What a refusal's words may add to its values. */
  private static final int MOST_BYTES = 256;

  private static final int FIRST_GRAPH_BYTES = 4 << 10;

  private RefusalWords() {}

  /** Returns an outcome as version 1 has it, with words and no code. */
  public static Outcome asWords(Outcome outcome) {
    if (outcome.getCode().isEmpty()) return outcome;
    String words = Refusal.valueOf(outcome.getCode()).firstWords(outcome.getValuesList());
    boolean ofGraph = outcome.getReason() == Reason.MALFORMED_GRAPH;
    return Outcome.newBuilder()
        .setReason(outcome.getReason())
        .setDetail(ofGraph ? Text.cut(words, FIRST_GRAPH_BYTES) : words)
        .build();
  }

  /** Returns an outcome as later versions have it, with a code, bounded values and no words. */
  public static Outcome asCode(Outcome outcome) {
    if (outcome.getCode().isEmpty()) return outcome;
    Outcome.Builder coded = outcome.toBuilder().clearDetail().clearValues();
    outcome.getValuesList().forEach(value -> coded.addValues(Text.cut(value, VALUE_BYTES)));
    return coded.build();
  }

  /** Returns the most that words can add to a receipt, now or after they are improved. */
  public static int roomFor(Receipt receipt) {
    if (!hasCode(receipt)) return 0;
    long coded = receipt.getOutcomesList().stream().filter(it -> !it.getCode().isEmpty()).count();
    return receipt.getSerializedSize() + MOST_BYTES * (1 + (int) coded);
  }

  public static Outcome added(Outcome outcome) {
    if (outcome.getCode().isEmpty()) return outcome;
    return outcome.toBuilder().setDetail(words(outcome.getCode(), outcome.getValuesList())).build();
  }

  public static Receipt added(Receipt receipt) {
    return reworded(receipt, RefusalWords::added);
  }

  /** Returns the event as it is published: the same object, if it has no refusal with a code. */
  public static Event added(Event event) {
    return reworded(event, RefusalWords::added);
  }

  /** Returns the event as the chain has it: the same object, if it has no refusal with a code. */
  public static Event removed(Event event) {
    return reworded(
        event, it -> it.getCode().isEmpty() ? it : it.toBuilder().clearDetail().build());
  }

  /** Returns the bytes that the chain hashes for an event that was published as {@code bytes}. */
  public static byte[] chained(Event event, byte[] bytes) {
    Event bare = removed(event);
    return bare.equals(event) ? bytes : bare.toByteArray();
  }

  private static Event reworded(Event event, UnaryOperator<Outcome> change) {
    if (event.getReceiptsList().stream().noneMatch(RefusalWords::hasCode)) return event;
    Event.Builder reworded = event.toBuilder().clearReceipts();
    event.getReceiptsList().forEach(receipt -> reworded.addReceipts(reworded(receipt, change)));
    return reworded.build();
  }

  private static Receipt reworded(Receipt receipt, UnaryOperator<Outcome> change) {
    if (!hasCode(receipt)) return receipt;
    Outcome.Builder whole =
        Outcome.newBuilder()
            .setDetail(receipt.getDetail())
            .setCode(receipt.getCode())
            .addAllValues(receipt.getValuesList());
    return receipt.toBuilder()
        .setDetail(change.apply(whole.build()).getDetail())
        .clearOutcomes()
        .addAllOutcomes(receipt.getOutcomesList().stream().map(change).toList())
        .build();
  }

  private static boolean hasCode(Receipt receipt) {
    if (!receipt.getCode().isEmpty()) return true;
    return receipt.getOutcomesList().stream().anyMatch(it -> !it.getCode().isEmpty());
  }

  private static String words(String code, List<String> values) {
    try {
      return Refusal.valueOf(code).words(values);
    } catch (IllegalArgumentException newerOrForged) {
      return code + " " + values;
    }
  }
}
