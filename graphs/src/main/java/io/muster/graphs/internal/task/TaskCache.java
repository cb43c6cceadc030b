package io.muster.graphs.internal.task;

import io.muster.client.ActiveJob;
import io.muster.client.Muster;
import io.muster.client.Queries;
import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.TaskResult;
import io.muster.graphs.internal.store.BadBlobException;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.workspace.Modes;
import io.muster.graphs.internal.workspace.WorkspaceException;
import io.muster.proto.CacheEntry;
import io.muster.proto.Graph;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/** Decides which of the group's cache entries stand in for a run. Any other is a miss. */
final class TaskCache {
  private record FirstGrant(String runId, long sequence) {}

  private final Muster muster;
  private final Blobs blobs;
  private final boolean ownOnly;
  private FirstGrant latestRun = new FirstGrant("", 0);

  /** With {@code ownOnly}, it passes over the entries of other keys. */
  TaskCache(Muster muster, Blobs blobs, boolean ownOnly) {
    this.muster = muster;
    this.blobs = blobs;
    this.ownOnly = ownOnly;
  }

  /** Returns whether the site now has the task's outputs, and the job is to end as Cached. */
  boolean restore(ActiveJob job, TaskInputs inputs, TaskSite site) throws IOException {
    String key = inputs.hash().orElse(null);
    if (key == null) return false;
    if (restore(job, inputs, site, key, false)) return true;
    if (!inputs.areNamedFiles()) return false;
    String oldKey = TaskHash.beforeRevision1(inputs.spec(), inputs.entries());
    return !oldKey.equals(key) && restore(job, inputs, site, oldKey, true);
  }

  private boolean restore(
      ActiveJob job, TaskInputs inputs, TaskSite site, String key, boolean oldOnly)
      throws IOException {
    Queries queries = queriesFor(job);
    Optional<CacheEntry> found = queries.cacheEntry(job.kind(), job.row().getContext(), key);
    if (found.isEmpty()) return false;
    CacheEntry entry = found.get();
    // Equal tasks of one run all run. Otherwise their states would depend on which came first.
    if (entry.getSourceJob().startsWith(job.row().getGraphId() + "/")) return false;
    boolean own = entry.getAuthor().equals(muster.did());
    if (!own && (ownOnly || isFromATakenTask(entry, queries))) return false;
    try {
      TaskResult result = Results.decode(entry.getResult(), inputs.spec().getOutputsList(), blobs);
      boolean old = result.getRevision() == 0;
      if (old ? mayBeStale(inputs, result.getOutputsList()) : oldOnly) return false;
      site.adopt(result.getOutputsList(), own);
    } catch (BadBlobException | WorkspaceException | FileSystemException unusable) {
      return false;
    }
    job.useCached(entry.getCacheKey());
    return true;
  }

  /**
   * A read that covers a task's own grant has to wait for a commit. A run takes only the entries of
   * other runs, so it is enough to cover the first grant that this worker had from it. Should an
   * entry have lapsed since, the rules refuse the hit, and the next attempt reads the latest.
   */
  private synchronized Queries queriesFor(ActiveJob job) {

    String runId = job.row().getGraphId();
    if (runId.isEmpty() || job.attempt() > 1) return muster.queries();
    if (!latestRun.runId().equals(runId))
      latestRun = new FirstGrant(runId, job.row().getSequence());
    return muster.queriesCovering(latestRun.sequence());
  }

  /** Under the rules of version 1, a member can claim a task of another's local run. */
  private static boolean isFromATakenTask(CacheEntry entry, Queries queries) {
    return queries
        .job(entry.getSourceJob())
        .filter(job -> !job.getGraphId().isEmpty() && !job.getScheduler().equals(entry.getAuthor()))
        .flatMap(job -> queries.graph(job.getGraphId()))
        .filter(Graph::getReserved)
        .isPresent();
  }

  /**
   * Before revision 1, a result did not say what else its globs and folders had held, or what modes
   * its folders had. An output's unusual mode or link may have been copied from an input.
   */
  private static boolean mayBeStale(TaskInputs inputs, List<Entry> outputs) throws IOException {
    return !inputs.areNamedFiles() || !arePlainFiles(inputs.entries()) || !arePlainFiles(outputs);
  }

  private static boolean arePlainFiles(Collection<Entry> entries) throws IOException {
    for (Entry entry : entries) {
      if (!entry.hasContent() || !entry.getLink().isEmpty() || !Modes.isUsual(entry)) return false;
    }
    return true;
  }
}
