package io.muster.cli.internal.job;

import io.muster.cli.internal.failure.CommandException;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.MusterException;
import io.muster.client.UnavailableException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A job as the options, or one line of a file, describe it.
 *
 * @param place what starts an error about it: the file and line, or nothing
 */
record TypedJob(
    String place, @Nullable String id, boolean unique, JobRequest request, JobTimes times) {
  /** Refuses all the jobs if one of them would fail before it could start. */
  static void requireRunnable(List<TypedJob> jobs, Muster muster, boolean offline) {
    boolean needsTime = jobs.stream().anyMatch(job -> job.times.dependsOnTheClock());
    Instant now = needsTime ? muster.now() : Instant.EPOCH;
    for (TypedJob job : jobs) {
      Optional<String> flaw = job.times.flaw(now);
      if (flaw.isPresent() && !job.mayBeARepeat(muster, offline)) {
        throw CommandException.badInput(job.place + "the job can never run: " + flaw.get());
      }
    }
  }

  /** A job whose id is made up for it is always new, unless it has a unique name. */
  boolean mayExist() {
    return id != null || unique;
  }

  /** Submitting a job again does nothing, and stays allowed after its deadline. */
  private boolean mayBeARepeat(Muster muster, boolean offline) {
    // A job that could not have run at any time was never a sound one.
    if (id == null || !times.isRepeatable() || times.flaw(Instant.MIN).isPresent()) return false;
    try {
      return muster.queries().job(id).isPresent();
    } catch (UnavailableException e) {
      throw e;
    } catch (MusterException cannotRead) {
      return !offline;
    }
  }
}
