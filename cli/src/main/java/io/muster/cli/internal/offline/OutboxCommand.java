package io.muster.cli.internal.offline;

import static java.util.stream.Collectors.joining;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.home.LocalGroup;
import io.muster.cli.internal.input.JsonFields;
import io.muster.cli.internal.input.RecordFile;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Op;
import io.muster.proto.SignedOp;
import java.nio.file.Path;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "outbox",
    description = "List the ops that wait for 'muster sync', and carry them between machines.",
    footer = {"muster outbox list", "muster outbox export > ops.jsonl"},
    subcommands = {
      OutboxCommand.ListAll.class,
      OutboxCommand.Export.class,
      OutboxCommand.Import.class
    })
public final class OutboxCommand {
  private static List<VerifiedOp> ops(Invocation invocation) {
    try (LocalGroup local = invocation.openLocalGroup(Set.of())) {
      return local.outbox().ops().stream().map(VerifiedOp::trusted).toList();
    }
  }

  @Command(
      name = "list",
      description = "List the ops, oldest first.",
      footer = "muster outbox list")
  static final class ListAll implements Subcommand {
    @Override
    public void run(Invocation invocation) {
      try (Listing table = invocation.out().table("OP", "SIGNED", "ACTIONS")) {
        for (VerifiedOp op : ops(invocation)) {
          JsonObject row = Output.toJsonObject(op.op());
          row.addProperty("opId", op.id());
          row.addProperty("author", op.author());
          table.row(row, op.id(), Times.moment(op.wallMs()), summary(op.op()));
        }
        table.ifEmpty("the outbox is empty; commands with --offline fill it");
      }
    }

    private static String summary(Op op) {
      Map<String, Integer> counts = new LinkedHashMap<>();
      op.getActionsList()
          .forEach(it -> counts.merge(Output.word(it.getActionCase()), 1, Integer::sum));
      return counts.entrySet().stream()
          .map(each -> each.getValue() + " " + each.getKey())
          .collect(joining(", "));
    }
  }

  @Command(
      name = "export",
      description =
          "Print the ops as lines that 'outbox import' and 'op publish' read. They stay here too.",
      footer = "muster outbox export > ops.jsonl")
  static final class Export implements Subcommand {
    @Override
    public void run(Invocation invocation) {
      for (VerifiedOp op : ops(invocation)) {
        JsonObject line = new JsonObject();
        line.addProperty("id", op.id());
        line.addProperty("op", Base64.getEncoder().encodeToString(op.signed().toByteArray()));
        invocation.out().line(line.toString());
      }
    }
  }

  @Command(
      name = "import",
      description =
          "Add the ops that 'outbox export' or 'op sign' printed, whoever signed them: all or none.",
      footer = "muster outbox import ops.jsonl")
  static final class Import implements Subcommand {
    @Parameters(
        paramLabel = "FILE",
        description = "JSON objects or an array of them, or - for standard input.")
    Path file = Path.of("-");

    @Override
    public void run(Invocation invocation) {
      String groupId = invocation.groupId();
      List<SignedOp> ops = RecordFile.readJson(invocation.open(file), line -> read(line, groupId));
      try (LocalGroup local = invocation.openLocalGroup(Set.of())) {
        int added = local.outbox().add(ops);
        JsonObject row = new JsonObject();
        row.addProperty("added", added);
        row.addProperty("alreadyHeld", ops.size() - added);
        String text =
            "added %s; %s already held".formatted(Output.count(added, "op"), ops.size() - added);
        invocation.out().result(row, text);
      }
    }

    private static SignedOp read(JsonFields line, String groupId) {
      VerifiedOp op;
      try {
        op = VerifiedOp.read(line.requiredBase64("op"));
      } catch (UnusableRecordException e) {
        throw new IllegalArgumentException(e.detail() + "; export the ops again", e);
      }
      if (op.groupId().equals(groupId)) return op.signed();
      throw new IllegalArgumentException(
          "the op is for another group; pass --group " + op.groupId());
    }
  }
}
