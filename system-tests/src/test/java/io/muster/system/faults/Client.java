package io.muster.system.faults;

import io.muster.checkers.internal.Guarantees;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.MusterException;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.KindCounts;
import io.muster.proto.Receipt;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Submits to one group and reads it back, and keeps all that it was told for the checkers. */
final class Client implements AutoCloseable {
  final Muster muster;
  final Queue<String> problems = new ConcurrentLinkedQueue<>();

  private final Guarantees guarantees;
  private final List<String> acknowledged = Collections.synchronizedList(new ArrayList<>());
  private final List<CompletableFuture<?>> answers = new ArrayList<>();

  Client(Muster muster, Guarantees guarantees) {
    this.muster = muster;
    this.guarantees = guarantees;
  }

  /** Starts a connection that outlasts any fault. */
  static Muster.Builder patient(String urls, SigningKey key, String groupId) {
    return Muster.builder(urls, key, groupId).timeout(Node.PATIENCE).connectTimeout(Node.PATIENCE);
  }

  /** Submits until it has submitted that many jobs in all. */
  void submitUpTo(int jobs) {
    while (answers.size() < jobs) {
      String id = "job-" + answers.size();
      JobRequest request = JobRequest.of(RecordingWorker.KIND, id).id(id).attempts(1_000);
      answers.add(
          muster.submit(request).accepted().handle((receipt, error) -> note(id, receipt, error)));
    }
  }

  /** Reads one of the latest acknowledged jobs, which must be there, and the checkpoint. */
  void read(Random random) {
    int count = acknowledged.size();
    if (count == 0) return;
    String id = acknowledged.get(count - 1 - random.nextInt(Math.min(count, 50)));
    try {
      muster
          .queries()
          .job(id)
          .ifPresentOrElse(
              job -> guarantees.saw("reader", muster.groupId(), job),
              () -> problems.add(id + " was acknowledged and then not found"));
      guarantees.saw(Checkpoints.verify(muster.queries().checkpoint()).orElseThrow());
    } catch (MusterException e) {
      problems.add("a read failed: " + e);
    }
  }

  /** Waits for every receipt, and returns the ids of the jobs that were acknowledged. */
  List<String> awaitReceipts() {
    answers.forEach(CompletableFuture::join);
    return acknowledged;
  }

  long completed() {
    return muster
        .queries()
        .kinds()
        .filter(counts -> counts.getKind().equals(RecordingWorker.KIND))
        .mapToLong(KindCounts::getCompleted)
        .sum();
  }

  /** An interrupted connection closes without waiting for a service that has gone. */
  void abandon() {
    Thread.currentThread().interrupt();
    muster.close();
    Thread.interrupted();
  }

  @Override
  public void close() {
    muster.close();
  }

  private boolean note(String id, Receipt receipt, Throwable error) {
    if (error != null) return problems.add(id + " was not accepted: " + error);
    guarantees.saw(muster.groupId(), receipt);
    return acknowledged.add(id);
  }
}
