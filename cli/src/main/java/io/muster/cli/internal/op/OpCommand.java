package io.muster.cli.internal.op;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.home.Home;
import io.muster.cli.internal.input.RecordFile;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "op",
    description = "Sign ops offline, publish them, and see which wait for parents.",
    footer = {"muster op sign ops.jsonl > signed.jsonl", "muster op publish signed.jsonl"},
    subcommands = {OpCommand.Sign.class, OpCommand.Publish.class, OpCommand.Buffered.class})
public final class OpCommand {
  private static final String FILE = "JSON objects or an array of them, or - for standard input.";

  @Command(
      name = "sign",
      description = {
        "Sign ops with no network, and print a line of label, id and op for each.",
        "A line has actions, and may have label, as, after, hlc and stateHash:",
        "  {\"label\":\"b\",\"as\":\"alice\",\"after\":[\"a\"],"
            + "\"actions\":[{\"cancelJob\":{\"jobId\":\"j\"}}]}"
      },
      footer = "muster op sign ops.jsonl > signed.jsonl")
  static final class Sign implements Subcommand {
    @Parameters(paramLabel = "FILE", description = FILE)
    Path file = Path.of("-");

    @Override
    public void run(Invocation invocation) {
      OpSigner signer = new OpSigner(invocation);
      RecordFile.readJson(invocation.open(file), signer::sign)
          .forEach(signed -> invocation.out().line(signed.toString()));
    }
  }

  @Command(
      name = "publish",
      description =
          "Send signed ops to Kafka in file order, unjudged. 'muster log' has the receipts.",
      footer = "muster op publish signed.jsonl")
  static final class Publish implements Subcommand {
    @Parameters(paramLabel = "FILE", description = FILE)
    Path file = Path.of("-");

    @Option(
        names = "--kafka",
        paramLabel = "HOST:PORT",
        description = "The brokers. By default the one that 'muster dev' last started.")
    @Nullable String kafka;

    @Override
    public void run(Invocation invocation) {
      List<byte[]> records =
          RecordFile.readJson(invocation.open(file), line -> line.requiredBase64("op"));
      Home home = invocation.home();
      try (RawPublisher publisher =
          new RawPublisher(invocation.brokers(kafka), home.kafkaProperties(), home.topics())) {
        publisher.publish(records, invocation.chosenGroupId().orElse(""));
      }
      JsonObject row = new JsonObject();
      row.addProperty("published", records.size());
      invocation.out().result(row, "published " + Output.count(records.size(), "op"));
    }
  }

  @Command(
      name = "buffered",
      description = "List the ops that wait for parents.",
      footer = "muster op buffered")
  static final class Buffered implements Subcommand {
    @Override
    public void run(Invocation invocation) {
      try (Muster muster = invocation.connect();
          Listing table = invocation.out().table("OP", "SINCE", "WAITS FOR")) {
        muster
            .queries()
            .buffered()
            .forEach(
                op ->
                    table.row(
                        op,
                        op.getOpId(),
                        Times.moment(op.getBufferedAtMs()),
                        String.join(" ", op.getMissingParentsList())));
        table.ifEmpty("no op is waiting");
      }
    }
  }
}
