package io.muster.processors.internal.verify;

import io.muster.ops.internal.concurrent.Daemons;
import io.muster.ops.internal.op.VerifiedOp;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * Checks the signatures of fetched records on spare cores, so that a partition, which applies ops
 * one by one, does not also verify them one by one.
 */
public final class Lookahead implements AutoCloseable {
  /** Above this size the signature is the lesser cost, and parsed ops could fill the heap. */
  private static final int MOST_BYTES = 2 << 10;

  private final int helpers = Runtime.getRuntime().availableProcessors() - 1;
  private final ExecutorService pool =
      Executors.newFixedThreadPool(Math.max(1, helpers), Daemons.named("verify"));
  private final Map<Integer, Batch> batches = new ConcurrentHashMap<>();

  private final RecentOps recent = new RecentOps();

  /** Spares the check of a record that this instance is about to publish, and has checked. */
  public void expect(byte[] value, VerifiedOp op) {
    recent.add(value, op);
  }

  /** Starts on records that a stream thread has just fetched from one partition. */
  public void fetched(int partition, List<ConsumerRecord<byte[], byte[]>> all) {
    List<ConsumerRecord<byte[], byte[]>> records =
        all.stream().filter(record -> record.serializedValueSize() <= MOST_BYTES).toList();
    if (helpers == 0 || records.size() < 2) return;
    Batch batch = new Batch(records);
    batches.put(partition, batch);
    for (int i = Math.min(helpers, records.size() - 1); i > 0; i--) pool.execute(batch::verifyAll);
  }

  /** Returns the verdict on a record, working it out now if no helper has. */
  Verdict verdict(int partition, long offset, byte @Nullable [] value) {
    Batch batch = batches.get(partition);
    int index = batch == null ? -1 : Arrays.binarySearch(batch.offsets, offset);
    if (batch == null || index < 0) return verdictOn(value);
    if (index == batch.offsets.length - 1) batches.remove(partition);
    return batch.await(index);
  }

  void forget(int partition) {
    batches.remove(partition);
  }

  @Override
  public void close() {
    pool.shutdownNow();
  }

  private Verdict verdictOn(byte @Nullable [] value) {
    VerifiedOp known = value == null ? null : recent.take(value);
    return known == null ? Verdict.on(value) : new Verdict.Good(known);
  }

  private final class Batch {
    private final List<ConsumerRecord<byte[], byte[]>> records;
    private final long[] offsets;
    private final List<CompletableFuture<Verdict>> verdicts;
    private final AtomicInteger next = new AtomicInteger();

    Batch(List<ConsumerRecord<byte[], byte[]>> records) {
      this.records = records;
      this.offsets = records.stream().mapToLong(ConsumerRecord::offset).toArray();
      this.verdicts =
          Stream.generate(CompletableFuture<Verdict>::new).limit(offsets.length).toList();
    }

    void verifyAll() {
      boolean more = true;
      while (more) more = verifyNext();
    }

    /** While a helper is on this record, the caller takes a later one instead of idling. */
    Verdict await(int index) {
      CompletableFuture<Verdict> verdict = verdicts.get(index);
      boolean more = true;
      while (more && !verdict.isDone()) more = verifyNext();
      return verdict.join();
    }

    private boolean verifyNext() {
      int index = next.getAndIncrement();
      if (index >= offsets.length) return false;
      try {
        verdicts.get(index).complete(verdictOn(records.get(index).value()));
      } catch (RuntimeException | Error e) {
        verdicts.get(index).completeExceptionally(e);
        throw e;
      }
      return true;
    }
  }
}
