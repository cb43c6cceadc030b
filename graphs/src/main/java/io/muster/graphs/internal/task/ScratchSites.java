package io.muster.graphs.internal.task;

import com.google.protobuf.ByteString;
import io.muster.client.ActiveJob;
import io.muster.client.Muster;
import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.graphs.internal.store.Blobs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Opens the sites of a fleet's worker, and remembers the plans of the last few runs. */
final class ScratchSites {
  private static final int MAX_RUNS = 4;

  private final Muster muster;
  private final Blobs blobs;
  private final Path scratch;
  private final Map<ByteString, FleetRun> runs = new ConcurrentHashMap<>();

  ScratchSites(Muster muster, Blobs blobs, Path scratch) {
    this.muster = muster;
    this.blobs = blobs;
    this.scratch = scratch;
  }

  TaskSite open(ActiveJob job, TaskSpec spec) throws IOException {
    ByteString input = job.graphInput();
    FleetRun run = runs.get(input);
    if (run == null) {
      run = new FleetRun(input, blobs);
      if (runs.size() >= MAX_RUNS) runs.clear();
      runs.put(input, run);
    }
    return new ScratchSite(
        run, TaskNames.of(job.row()), spec, new Ancestors(muster, job), blobs, scratch);
  }
}
