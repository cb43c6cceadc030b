package io.muster.client;

import com.google.protobuf.ByteString;
import io.muster.client.internal.Futures;
import io.muster.client.internal.work.Attempt;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Text;
import io.muster.proto.CompleteJob;
import io.muster.proto.Job;
import io.muster.proto.Outcome;
import io.muster.proto.Progress;
import io.muster.proto.Reason;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.Outcomes;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** A job that this worker holds, as its handler sees it. It may be used from any thread. */
public final class ActiveJob {
  private final Muster muster;
  private final Attempt attempt;
  private final boolean sendsLogs;
  private final CompleteJob.Builder completion = CompleteJob.newBuilder();
  private @Nullable JobArtifacts artifacts;

  ActiveJob(Muster muster, Attempt attempt, boolean sendsLogs) {
    this.sendsLogs = sendsLogs;
    this.muster = muster;
    this.attempt = attempt;
  }

  /** Returns the job's id, which is the same in every attempt. */
  public String id() {
    return row().getJobId();
  }

  /** Returns the job's kind. */
  public String kind() {
    return row().getKind();
  }

  /** Returns a copy of the payload. */
  public byte[] payload() {
    return row().getPayload().toByteArray();
  }

  /** Returns the payload as UTF-8 text. */
  public String text() {
    return row().getPayload().toStringUtf8();
  }

  /** Returns the number of this grant, from 1. It only grows, so it serves as a fencing token. */
  public int attempt() {
    return row().getAttempt();
  }

  /** Returns the job as it was granted, with its context, key, graph and scheduler. */
  public Job row() {
    return attempt.job();
  }

  /** Returns the input of the graph that this job is a task of. Other jobs have none. */
  public ByteString graphInput() {
    return attempt.grant().getGraphInput();
  }

  /** Returns the time left until the job's overall deadline, if it has one. */
  public Optional<Duration> remaining() {
    if (row().getDeadlineMs() == 0) return Optional.empty();
    long leftMs = row().getDeadlineMs() - muster.session().clock().nowMs();
    return Optional.of(Duration.ofMillis(Math.max(0, leftMs)));
  }

  /**
   * Returns whether the handler should stop: the job was cancelled, its lease or deadline ran out,
   * or the worker is shutting down. Whatever the handler returns after that is dropped.
   */
  public boolean isStopped() {
    return attempt.isStopped();
  }

  /** Runs a hook if the handler is told to stop, to end what an interrupt does not reach. */
  public void onStop(Runnable hook) {
    attempt.onStop(hook);
  }

  /**
   * Returns a future of how this attempt ends in the log. It never fails. A handler must not wait
   * for it, since the end is sent only when the handler returns.
   */
  public CompletableFuture<AttemptEnd> ended() {
    return muster.session().forUser(attempt.watchEnd());
  }

  /** Reports progress from 0 to 100. It never waits, and reports in quick succession merge. */
  public void progress(int percent, String note) {
    if (percent < 0 || percent > 100) {
      throw new IllegalArgumentException("progress is from 0 to 100, not " + percent);
    }
    String shown = Text.cut(note, Bounds.NAME_BYTES);
    attempt.report(Progress.newBuilder().setPercent(percent).setNote(shown).build());
  }

  /**
   * Adds a line to this attempt's log, which whoever may read the job can follow. It never waits or
   * fails. Of a long log, the start and the end are kept.
   */
  public void log(String line) {
    byte[] bytes = (line + "\n").getBytes(StandardCharsets.UTF_8);
    if (sendsLogs) attempt.log(bytes, 0, bytes.length);
  }

  /** Returns a stream into the same log, for a program's output. It needs no flush or close. */
  public OutputStream logStream() {
    return new OutputStream() {
      @Override
      public void write(int b) {
        write(new byte[] {(byte) b}, 0, 1);
      }

      @Override
      public void write(byte[] bytes, int from, int length) {
        Objects.checkFromIndexSize(from, length, bytes.length);
        if (sendsLogs) attempt.log(bytes, from, length);
      }
    };
  }

  /**
   * Records an artifact with its content, at most 64 KiB, and lists it among the job's outputs.
   *
   * @return the artifact's id
   */
  public String artifact(String type, byte[] content) {
    return artifacts()
        .record(type, Sha256.of(content), content.length, ByteString.copyFrom(content));
  }

  /**
   * Records an artifact whose content is kept elsewhere, and lists it among the job's outputs.
   *
   * @return the artifact's id
   */
  public String artifact(String type, byte[] sha256, long size) {
    return artifacts().record(type, sha256, size, ByteString.EMPTY);
  }

  /**
   * Schedules a job that ends no later than this one must, and that stays in this one's context
   * unless it names another. It reaches the log before this job's completion does.
   */
  public Submission submit(JobRequest child) {
    return muster.submit(child.under(row()));
  }

  /** Records the job's result as a cache entry under this key when the job completes. */
  public synchronized void cacheAs(String cacheKey) {
    completion.setCacheKey(cacheKey).setFromCache(false);
  }

  /** Makes the job end as Cached with that entry's result, instead of the handler's. */
  public synchronized void useCached(String cacheKey) {
    completion.setCacheKey(cacheKey).setFromCache(true);
  }

  void run(Handler handler) {
    try {
      complete(handler.run(this));
    } catch (Throwable e) {
      fail(e);
    }
  }

  void start(AsyncHandler handler) {
    try {
      CompletionStage<byte[]> stage = handler.start(this);
      Futures.whenDone(
          stage,
          (result, error) -> {
            if (error == null) complete(result);
            else fail(error);
          });
      onStop(
          () -> {
            if (stage instanceof Future<?> future) future.cancel(true);
            fail(new CancellationException());
          });
    } catch (Throwable e) {
      fail(e);
    }
  }

  private synchronized void complete(byte @Nullable [] result) {
    if (result != null && !completion.getFromCache()) {
      completion.setResult(ByteString.copyFrom(result));
    }
    if (artifacts != null) completion.addAllOutputArtifacts(artifacts.ids());
    // Checked here, since what is far too large would not fit in an op to be refused.
    Outcome form =
        Outcomes.firstRefusal(
            Forms.size("result", completion.getResult(), Bounds.CONTENT_BYTES),
            Forms.optionalName("cache key", completion.getCacheKey()));
    if (form.getReason() == Reason.NONE) attempt.complete(completion);
    else attempt.fail(form.getDetail(), false);
  }

  private void fail(Throwable error) {
    Throwable cause = Futures.cause(error);
    JobFailure failure =
        cause instanceof JobFailure own ? own : artifacts().explain(cause).orElse(null);
    if (failure != null) {
      failure.trap().ifPresent(attempt::count);
      attempt.fail("" + failure.getMessage(), failure.isRetryable());
      return;
    }
    StringWriter trace = new StringWriter();
    error.printStackTrace(new PrintWriter(trace));
    attempt.fail(trace.toString().strip(), true);
  }

  private synchronized JobArtifacts artifacts() {
    if (artifacts == null) artifacts = new JobArtifacts(muster.session(), row());
    return artifacts;
  }
}
