package io.muster.cli.internal.demo;

import io.muster.cli.internal.command.Background;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.dev.LocalCluster;
import io.muster.cli.internal.failure.CommandException;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;

@Command(
    name = "demo",
    description = "Watch Muster work on an embedded broker. It exits when done and leaves nothing.",
    footer = "muster demo")
public final class DemoCommand implements Subcommand {
  @Override
  public void run(Invocation invocation) throws IOException {
    Narrator say = new Narrator(invocation.out());
    CompletableFuture<Void> stop = invocation.stopSignal();
    say.line("Starting a Kafka broker and the Muster pipeline in this process...");
    try (LocalCluster cluster = LocalCluster.temporary();
        Cast cast = new Cast(cluster)) {
      CompletableFuture<Void> story = Background.run(new Story(cluster, cast, say)::tell);
      CompletableFuture.anyOf(story, stop).join();
      if (!story.isDone()) throw CommandException.failed("the demo was stopped before its end");
    }
  }
}
