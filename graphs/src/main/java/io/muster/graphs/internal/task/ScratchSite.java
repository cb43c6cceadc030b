package io.muster.graphs.internal.task;

import static java.util.Objects.requireNonNull;

import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.workspace.DeclaredOutputs;
import io.muster.graphs.internal.workspace.RelativePaths;
import io.muster.graphs.internal.workspace.Restorer;
import io.muster.graphs.internal.workspace.Workspace;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A folder of its own on a fleet's worker, which holds the task's declared inputs and no more. */
final class ScratchSite implements TaskSite {
  private final FleetRun run;
  private final String task;
  private final TaskSpec spec;
  private final Ancestors ancestors;
  private final Blobs blobs;
  private final Path parent;
  private final List<Entry> placed = new ArrayList<>();
  private List<Entry> foldersBefore = List.of();
  private @Nullable Path folder;

  ScratchSite(
      FleetRun run, String task, TaskSpec spec, Ancestors ancestors, Blobs blobs, Path parent) {
    this.run = run;
    this.task = task;
    this.spec = spec;
    this.ancestors = ancestors;
    this.blobs = blobs;
    this.parent = parent;
  }

  @Override
  public TaskInputs inputs() throws IOException {
    return new TaskInputs(
        spec, run.layout(), List.of(), input -> run.matches(input, task, ancestors));
  }

  /** Reads every blob now, since a later task that finds one bad cannot have it made again. */
  @Override
  public void adopt(List<Entry> outputs, boolean own) throws IOException {
    DeclaredOutputs.checkLinks(run.layout(), task, outputs);
    for (Entry output : outputs) {
      if (output.hasContent()) blobs.read(output.getContent(), OutputStream::nullOutputStream);
    }
  }

  @Override
  public Workspace prepare(TaskInputs inputs) throws IOException {
    folder = Files.createTempDirectory(parent, "muster-task-");
    Set<String> behindLinks = new HashSet<>();
    for (Entry input : inputs.entries()) {
      String path = input.getPath();
      if (behindLinks.contains(RelativePaths.parent(path))) {
        behindLinks.add(path);
      } else if (leadsToAnInput(input, inputs)) {
        behindLinks.add(path);
        placed.add(Entry.newBuilder().setPath(path).setLink(input.getViaLink()).build());
      } else {
        placed.add(input);
      }
    }
    Workspace workspace = new Workspace(folder);
    Restorer restorer = new Restorer(workspace, blobs);
    for (Entry input : placed) restorer.write(input);
    for (String output : spec.getOutputsList()) workspace.forWriting(output);
    restorer.closeFolders(
        placed.stream().filter(it -> !run.layout().isAboveOutput(it.getPath())).toList());
    return workspace;
  }

  @Override
  public void beforeCommand() throws IOException {
    foldersBefore = unusualFolders();
  }

  /** Only the command can touch this folder, so what it adds is part of what it does. */
  @Override
  public boolean kept(TaskInputs inputs) throws IOException {
    Workspace workspace = new Workspace(requireNonNull(folder));
    try {
      for (Entry input : placed) {
        if (input.hasContent()
            && !workspace.describe(input.getPath()).getContent().equals(input.getContent())) {
          return false;
        }
      }
      return unusualFolders().equals(foldersBefore);
    } catch (NoSuchFileException e) {
      return false;
    }
  }

  @Override
  public void close() throws IOException {
    if (folder != null) new Workspace(parent).delete(folder.getFileName().toString(), Set.of());
  }

  private List<Entry> unusualFolders() throws IOException {
    return new Workspace(requireNonNull(folder))
        .unusualFolders(TaskInputs.folders(spec, run.layout(), task));
  }

  /** A link to another input is made as a link. Any other is replaced by what it leads to. */
  private boolean leadsToAnInput(Entry input, TaskInputs inputs) {
    if (input.getViaLink().isEmpty()) return false;
    return RelativePaths.target(input.getPath(), input.getViaLink())
        .flatMap(inputs::at)
        .filter(
            target ->
                target.getContent().equals(input.getContent())
                    || !run.layout().isSource(target.getPath()))
        .isPresent();
  }
}
