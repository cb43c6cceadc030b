package io.muster.cli.internal.graph;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.client.GraphRun;
import io.muster.graphs.internal.file.Dot;
import io.muster.ops.internal.text.ErrorSummary;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Graph;
import io.muster.proto.Job;
import io.muster.proto.TaskRow;
import io.muster.rules.internal.graph.TaskGraph;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "graph",
    description = "Check graph files, and list, cancel or repeat their runs.",
    footer = "muster graph check pipeline.yaml",
    subcommands = {
      GraphCommand.Check.class,
      GraphCommand.Hash.class,
      GraphCommand.Draw.class,
      GraphCommand.ListAll.class,
      GraphCommand.Show.class,
      GraphCommand.Cancel.class,
      GraphCommand.Rerun.class
    })
public final class GraphCommand {
  private static final String RUN_ID = "A run's id, from 'muster graph list'.";

  private static void print(Invocation invocation, Graph graph) {
    invocation.out().result(graph, graph.getGraphId() + " is " + Output.word(graph.getState()));
  }

  @Command(
      name = "check",
      description = "Check a graph file without running it.",
      footer = "muster graph check pipeline.yaml")
  static final class Check implements Subcommand {
    @Mixin GraphFileArgument file = new GraphFileArgument();

    @Override
    public void run(Invocation invocation) {
      TaskGraph graph = file.read(invocation.out()).graph();
      int edges = IntStream.range(0, graph.size()).map(rank -> graph.parents(rank).length).sum();
      JsonObject row = new JsonObject();
      row.addProperty("tasks", graph.size());
      row.addProperty("edges", edges);
      row.addProperty("hash", Hex.of(graph.hash()));
      invocation
          .out()
          .result(
              row,
              "ok: " + Output.count(graph.size(), "task") + ", " + Output.count(edges, "edge"));
    }
  }

  @Command(
      name = "hash",
      description = "Print a graph's hash, which ignores the order of its tasks and edges.",
      footer = "muster graph hash pipeline.yaml")
  static final class Hash implements Subcommand {
    @Mixin GraphFileArgument file = new GraphFileArgument();

    @Override
    public void run(Invocation invocation) {
      String hash = Hex.of(file.read(invocation.out()).graph().hash());
      JsonObject row = new JsonObject();
      row.addProperty("hash", hash);
      invocation.out().result(row, hash);
    }
  }

  @Command(
      name = "dot",
      description = "Print a graph for Graphviz to draw.",
      footer = "muster graph dot pipeline.yaml")
  static final class Draw implements Subcommand {
    @Mixin GraphFileArgument file = new GraphFileArgument();

    @Override
    public void run(Invocation invocation) {
      String dot = Dot.of(file.read(invocation.out()).graph());
      if (invocation.out().isJson()) {
        JsonObject row = new JsonObject();
        row.addProperty("dot", dot);
        invocation.out().result(row, dot);
      } else {
        dot.lines().forEach(invocation.out()::line);
      }
    }
  }

  @Command(name = "list", description = "List runs, oldest first.", footer = "muster graph list")
  static final class ListAll implements Subcommand {
    @Mixin ServerOption server = new ServerOption();

    @Override
    public void run(Invocation invocation) throws IOException {
      server.connect(
          invocation,
          muster -> {
            try (Listing table =
                invocation.out().table("RUN", "STATE", "STARTED", "TASKS", "FILE")) {
              for (Graph graph :
                  muster
                      .queries()
                      .graphs()
                      .sorted(Comparator.comparingLong(Graph::getCreatedAtMs))
                      .toList()) {
                table.row(
                    graph,
                    graph.getGraphId(),
                    Output.word(graph.getState()),
                    Times.moment(graph.getCreatedAtMs()),
                    WatchedRun.summary(graph),
                    graph.getFile());
              }
              table.ifEmpty("no runs yet; start one with 'muster run GRAPH'");
            }
          });
    }
  }

  @Command(
      name = "show",
      description = "List a run's tasks.",
      footer = {
        "muster graph show run-5f0c2a9e7b1d4c36",
        "muster graph show run-5f0c2a9e7b1d4c36 --ran"
      })
  static final class Show implements Subcommand {
    @Option(
        names = "--ran",
        description = "Only the tasks that have run, in the order in which they ended.")
    boolean ran;

    @Parameters(paramLabel = "RUN", description = RUN_ID)
    String id = "";

    @Mixin ServerOption server = new ServerOption();

    @Override
    public void run(Invocation invocation) throws IOException {
      server.connect(
          invocation,
          muster -> {
            GraphRun run = muster.graphs().run(id);
            Graph graph = run.status();
            String file = graph.getFile().isEmpty() ? "" : graph.getFile() + ", ";
            invocation.out().note(file + WatchedRun.summary(graph));
            try (Listing table = invocation.out().table("TASK", "STATE", "DEPTH", "ERROR")) {
              for (TaskRow task : ran ? inOrderOfRunning(run.tasks()) : run.tasks()) {
                String error = ErrorSummary.of(table.names().errorOf(task.getJob()));
                table.row(
                    task, task.getName(), Output.word(task.getState()), task.getDepth(), error);
              }
            }
          });
    }

    /** The tasks come by rank, which settles ties within an entry with parents first. */
    private static List<TaskRow> inOrderOfRunning(List<TaskRow> tasks) {
      return tasks.stream()
          .filter(
              task -> !task.getJob().getClaimer().isEmpty() && task.getState() != Job.State.CLAIMED)
          .sorted(Comparator.comparingLong(task -> task.getJob().getSequence()))
          .toList();
    }
  }

  @Command(
      name = "cancel",
      description = "Cancel a run's unfinished tasks, and stop those that are running.",
      footer = "muster graph cancel run-5f0c2a9e7b1d4c36")
  static final class Cancel implements Subcommand {
    @Parameters(paramLabel = "RUN", description = RUN_ID)
    String id = "";

    @Override
    public void run(Invocation invocation) {
      try (var muster = invocation.connect()) {
        GraphRun run = muster.graphs().run(id);
        run.cancel();
        print(invocation, run.status());
      }
    }
  }

  @Command(
      name = "rerun",
      description =
          "Have the fleet run a finished run's failed, skipped and cancelled tasks again.",
      footer = "muster graph rerun run-5f0c2a9e7b1d4c36")
  static final class Rerun implements Subcommand {
    @Parameters(paramLabel = "RUN", description = RUN_ID)
    String id = "";

    @Override
    public void run(Invocation invocation) {
      try (var muster = invocation.connect()) {
        GraphRun run = muster.graphs().run(id);
        if (run.status().getReserved()) {
          throw CommandException.failed(
              "that run had workers of its own; use 'muster run' again, which takes finished tasks from the cache");
        }
        run.rerun();
        print(invocation, run.status());
      }
    }
  }
}
