package io.muster.client;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Thrown by a handler to fail its job with a detail of its own. Any other exception fails the
 * attempt too, with its stack trace as the detail, and lets the job be retried.
 */
public final class JobFailure extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final boolean retryable;
  private final @Nullable WasmTrap trap;

  private JobFailure(String detail, boolean retryable, @Nullable WasmTrap trap) {
    super(detail);
    this.trap = trap;
    this.retryable = retryable;
  }

  /** Fails the job at once, whatever attempts it has left. */
  public static JobFailure permanent(String detail) {
    return new JobFailure(detail, false, null);
  }

  /** Fails this attempt. The job runs again after its back-off if it has attempts left. */
  public static JobFailure retryable(String detail) {
    return new JobFailure(detail, true, null);
  }

  /**
   * Fails a job whose WebAssembly module was stopped, and counts that in {@link WorkerStats#traps}.
   * Only a module that ran out of time is tried again, since any other trap would recur.
   */
  public static JobFailure trapped(WasmTrap trap, String detail) {
    return new JobFailure(detail, trap == WasmTrap.TIME, trap);
  }

  /** Returns why the module was stopped, if this is such a failure. */
  public Optional<WasmTrap> trap() {
    return Optional.ofNullable(trap);
  }

  /** Returns whether the job may run again. */
  public boolean isRetryable() {
    return retryable;
  }
}
