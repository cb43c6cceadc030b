package io.muster.graphs.internal.task;

import com.google.protobuf.ByteString;
import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.workspace.Glob;
import io.muster.graphs.internal.workspace.Restorer;
import io.muster.graphs.internal.workspace.Workspace;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A folder of its own on a fleet's worker, which holds the task's declared inputs and no more. */
final class ScratchSite implements TaskSite {
  private final FleetRun run;
  private final String task;
  private final Function<String, ByteString> resultOf;
  private final Blobs blobs;
  private final Path parent;
  private @Nullable Path folder;

  ScratchSite(
      FleetRun run, String task, Function<String, ByteString> resultOf, Blobs blobs, Path parent) {
    this.resultOf = resultOf;
    this.run = run;
    this.task = task;
    this.blobs = blobs;
    this.parent = parent;
  }

  @Override
  public List<Entry> matches(Glob input) throws IOException {
    return run.matches(input, task, resultOf);
  }

  /** Reads every blob now, since a later task that finds one bad cannot have it made again. */
  @Override
  public void adopt(List<String> declared, List<Entry> outputs) throws IOException {
    Restorer.check(declared, outputs);
    for (Entry output : outputs) {
      if (output.hasContent()) blobs.read(output.getContent(), OutputStream::nullOutputStream);
    }
  }

  @Override
  public Workspace prepare(Collection<Entry> inputs) throws IOException {
    folder = Files.createTempDirectory(parent, "muster-task-");
    Workspace workspace = new Workspace(folder);
    Restorer restorer = new Restorer(workspace, blobs);
    for (Entry input : inputs) restorer.write(input);
    return workspace;
  }

  @Override
  public void close() throws IOException {
    if (folder != null) new Workspace(parent).delete(folder.getFileName().toString(), Set.of());
  }
}
