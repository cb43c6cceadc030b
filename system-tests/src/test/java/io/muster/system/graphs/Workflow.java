package io.muster.system.graphs;

import com.google.gson.Gson;
import io.muster.client.GraphPlan;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * A public workflow in WfFormat, with a checksum standing in for each program. A task also sums a
 * marker that each of its parents leaves last, so it fails if it starts before one has finished.
 */
public record Workflow(List<Task> tasks) {
  public record Task(
      String id, List<String> parents, List<String> inputFiles, List<String> outputFiles) {}

  record Trace(Body workflow) {}

  record Body(Workflow specification) {}

  public static Workflow read(String name) throws IOException {
    Path file = Path.of(System.getProperty("muster.data"), "workflows", name + ".json");
    return new Gson().fromJson(Files.readString(file), Trace.class).workflow().specification();
  }

  /** Returns its shape alone, with all tasks of one kind. */
  public GraphPlan plan(String kind) {
    GraphPlan.Builder plan = GraphPlan.builder();
    for (Task task : tasks) {
      plan.task(task.id(), kind, new byte[0], task.parents().toArray(String[]::new));
    }
    return plan.build();
  }

  Project writeTo(Path folder) {
    List<Map<String, Object>> written = new ArrayList<>();
    Set<String> sources = new TreeSet<>();
    for (Task task : tasks) {
      List<String> inputs = new ArrayList<>(task.inputFiles());
      task.parents().forEach(parent -> inputs.add(parent + ".done"));
      List<String> outputs = new ArrayList<>(task.outputFiles());
      outputs.add(task.id() + ".done");
      String run =
          "sums=$(cksum %s) && for file in %s; do echo \"$file $sums\" > $file; done"
              .formatted(String.join(" ", inputs), String.join(" ", outputs));
      written.add(
          Map.of(
              "name",
              task.id(),
              "after",
              task.parents(),
              "run",
              run,
              "inputs",
              inputs,
              "outputs",
              outputs));
      sources.addAll(task.inputFiles());
    }
    tasks.forEach(task -> task.outputFiles().forEach(sources::remove));
    Project project = Project.at(folder, new Gson().toJson(Map.of("tasks", written)));
    sources.forEach(source -> project.write(source, source));
    return project;
  }
}
