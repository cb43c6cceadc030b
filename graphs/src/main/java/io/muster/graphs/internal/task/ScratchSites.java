package io.muster.graphs.internal.task;

import com.google.protobuf.ByteString;
import io.muster.client.ActiveJob;
import io.muster.client.Muster;
import io.muster.graphs.internal.store.Blobs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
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

  TaskSite open(ActiveJob job) throws IOException {
    ByteString input = job.graphInput();
    FleetRun run = runs.get(input);
    if (run == null) {
      run = new FleetRun(input, blobs);
      if (runs.size() >= MAX_RUNS) runs.clear();
      runs.put(input, run);
    }
    Map<String, byte[]> results = new HashMap<>();
    return new ScratchSite(
        run, TaskNames.of(job.row()), name -> resultOf(name, job, results), blobs, scratch);
  }

  /** The parents come in pages, which a wide join needs. Other ancestors come one by one. */
  private ByteString resultOf(String ancestor, ActiveJob job, Map<String, byte[]> known) {
    if (known.isEmpty()) known.putAll(muster.graphs().parentResults(job));
    return ByteString.copyFrom(
        known.computeIfAbsent(ancestor, muster.graphs().run(job.row().getGraphId())::result));
  }
}
