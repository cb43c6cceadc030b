package io.muster.server.internal.events;

import io.muster.proto.Receipt;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Those who wait for the receipts of ops. */
public final class ReceiptWatchers {
  private final Map<String, List<Consumer<Receipt>>> byOpId = new ConcurrentHashMap<>();

  /** Hands each receipt of an op to a quick {@code watcher}, until the result is run. */
  public Runnable watch(String opId, Consumer<Receipt> watcher) {
    byOpId.merge(opId, List.of(watcher), (a, b) -> Stream.concat(a.stream(), b.stream()).toList());
    return () ->
        byOpId.computeIfPresent(
            opId,
            (same, all) -> {
              List<Consumer<Receipt>> rest =
                  all.stream().filter(it -> !it.equals(watcher)).toList();
              return rest.isEmpty() ? null : rest;
            });
  }

  public boolean isEmpty() {
    return byOpId.isEmpty();
  }

  public void tell(Receipt receipt) {
    byOpId.getOrDefault(receipt.getOpId(), List.of()).forEach(it -> it.accept(receipt));
  }
}
