package io.muster.cli.internal.dev;

import io.muster.cli.internal.command.Background;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Logging;
import io.muster.cli.internal.command.Subcommand;
import io.muster.server.internal.Service;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "serve",
    description = {
      "Run the service against an existing Kafka cluster.",
      "Options win over MUSTER_* variables, and those over the file."
    },
    footer = {
      "muster serve --config muster.properties",
      "muster serve --kafka broker:9092 --service-key service --founder owner"
    })
public final class ServeCommand implements Subcommand {
  private static final Duration UNTIL_STOPPED = Duration.ofDays(365);

  @Mixin SettingsOptions settings = new SettingsOptions();

  @Override
  public void run(Invocation invocation) {
    Logging.warnings();
    Settings loaded = settings.load(invocation);
    CompletableFuture<Void> stop = invocation.stopSignal();
    try (Service service = Service.start(loaded)) {
      CompletableFuture<Void> ready = Background.run(() -> service.awaitReady(UNTIL_STOPPED));
      CompletableFuture.anyOf(stop, ready).join();
      if (!stop.isDone()) invocation.out().line("ready server=" + service.url());
      awaitEnd(service, stop);
    }
  }

  /** Returns when the user asks for a stop, and throws if the pipeline dies first. */
  static void awaitEnd(Service service, CompletableFuture<Void> stop) {
    CompletableFuture.anyOf(stop, Background.run(service::awaitStop)).join();
  }
}
