package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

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
import java.util.stream.Collectors;

/** Submits to one group and reads it back, and keeps all that it was told for the checkers. */
final class Client implements AutoCloseable {
  /** Few jobs have this key, since each waits a round trip for the one before. */
  static final String ORDERED_KEY = "line";

  private static final int LOGS_READ = 10;

  final Muster muster;
  final Guarantees guarantees;
  final Queue<String> problems = new ConcurrentLinkedQueue<>();

  private final List<String> acknowledged = Collections.synchronizedList(new ArrayList<>());
  private final List<CompletableFuture<?>> answers = new ArrayList<>();
  private final List<CompletableFuture<?>> ballast = new ArrayList<>();

  Client(Muster muster, Guarantees guarantees) {
    this.muster = muster;
    this.guarantees = guarantees;
  }

  /** Starts a connection that outlasts any fault. */
  static Muster.Builder patient(String urls, SigningKey key, String groupId) {
    return Muster.builder(urls, key, groupId).timeout(Node.PATIENCE).connectTimeout(Node.PATIENCE);
  }

  String groupId() {
    return muster.groupId();
  }

  boolean isOnVersion2() {
    return muster.queries().state().getGroup().getRulesVersion() == 2;
  }

  /** Returns how far the group's log time is ahead of the true time. */
  long aheadMs() {
    return muster.queries().state().getLogTimeMs() - System.currentTimeMillis();
  }

  /** Submits until it has submitted that many jobs in all. */
  void submitUpTo(int jobs) {
    while (answers.size() < jobs) {
      String id = "job-" + answers.size();
      JobRequest request = JobRequest.of(RecordingWorker.KIND, id).id(id).attempts(1_000);
      if (answers.size() % 2_000 < 3 || answers.size() % 2_000 == 500)
        request = request.key(ORDERED_KEY);
      answers.add(
          muster.submit(request).accepted().handle((receipt, error) -> note(id, receipt, error)));
    }
  }

  /** Submits a job that only takes up room. */
  void submitBallast(byte[] payload) {
    ballast.add(muster.submit("faults.ballast", payload).accepted());
  }

  int submitted() {
    return answers.size();
  }

  int acknowledged() {
    return acknowledged.size();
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
    ballast.forEach(CompletableFuture::join);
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

  /** Reads the logs of finished jobs from all parts of the run. */
  void assertLogsAreKept() {
    List<String> ids =
        acknowledged.stream().filter(id -> id.endsWith(RecordingWorker.LOGGING)).toList();
    for (int at = 0; at < ids.size(); at += Math.max(1, ids.size() / LOGS_READ)) {
      String id = ids.get(at);
      assertThat(muster.queries().log(id).orElseThrow().getAttemptsList())
          .as("the log of %s in %s", id, groupId())
          .map(
              attempt ->
                  attempt.getChunksList().stream()
                      .map(chunk -> chunk.getData().toStringUtf8())
                      .collect(Collectors.joining()))
          .containsOnly(id + "\n");
    }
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
