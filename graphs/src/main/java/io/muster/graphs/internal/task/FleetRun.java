package io.muster.graphs.internal.task;

import com.google.protobuf.ByteString;
import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.FleetInput;
import io.muster.graphs.internal.proto.Plan;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.workspace.Glob;
import io.muster.graphs.internal.workspace.Layout;
import io.muster.graphs.internal.workspace.RelativePaths;
import io.muster.graphs.internal.workspace.WorkspaceException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/** A run as a fleet's worker sees it: the submitter's sources, and who writes everything else. */
final class FleetRun {
  private final Layout layout;
  private final NavigableMap<String, Entry> sources = new TreeMap<>();
  private final boolean knowsInputs;
  private final Blobs blobs;

  FleetRun(ByteString graphInput, Blobs blobs) throws IOException {
    FleetInput input = FleetInput.parseFrom(graphInput);
    if (input.getVersion() != FleetFiles.VERSION) {
      throw new WorkspaceException(
          "the job is not from `muster run --workers 0` of this version; give other jobs another kind");
    }
    Plan plan = Plan.parseFrom(blobs.read(input.getPlan()));
    for (Entry source : plan.getSourcesList()) sources.put(source.getPath(), source);
    this.layout = new Layout(plan.getTasksList());
    this.knowsInputs = plan.getRevision() > 0;
    this.blobs = blobs;
  }

  Layout layout() {
    return layout;
  }

  /** Returns what the input would match had the tasks before this one run in one folder. */
  List<Entry> matches(Glob input, String task, Ancestors ancestors) throws IOException {
    List<Entry> candidates = new ArrayList<>(RelativePaths.within(sources, input.base()));
    for (String writer : layout.writers(input, task)) {
      candidates.addAll(Results.outputsOf(ancestors.job(writer), layout, knowsInputs, blobs));
    }
    return candidates.stream()
        .filter(entry -> input.matches(entry.getPath()) && layout.readable(entry.getPath(), task))
        .map(entry -> entry.hasContent() ? followed(entry) : entry)
        .toList();
  }

  private static Entry followed(Entry file) {
    return file.getLink().isEmpty()
        ? file
        : file.toBuilder().setViaLink(file.getLink()).clearLink().build();
  }
}
