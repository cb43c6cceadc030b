package io.muster.cli.internal.dev;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.home.Keyring;
import io.muster.topology.internal.config.Settings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that choose the service's settings. */
final class SettingsOptions {
  @Option(names = "--config", paramLabel = "FILE", description = "A properties file of settings.")
  @Nullable Path config;

  @Option(names = "--kafka", paramLabel = "HOST:PORT", description = "The brokers.")
  @Nullable String kafka;

  @Option(names = "--port", paramLabel = "N", description = "For HTTP. Default: 7411.")
  @Nullable Integer port;

  @Option(names = "--data", paramLabel = "DIR", description = "Where it keeps its state stores.")
  @Nullable Path data;

  @Option(
      names = "--service-key",
      paramLabel = "KEY",
      description = "The name or file of the key that signs expiries and checkpoints.")
  @Nullable String serviceKey;

  @Option(
      names = "--founder",
      paramLabel = "DID",
      description = "A key that may create groups. Repeat it for several.")
  List<String> founders = new ArrayList<>();

  @Option(names = "--set", paramLabel = "NAME=VALUE", description = "Any other setting.")
  Map<String, String> settings = new HashMap<>();

  Settings load(Invocation invocation) {
    Map<String, String> chosen = new HashMap<>(settings);
    Keyring keys = invocation.home().keys();
    if (kafka != null) chosen.put("kafka.bootstrap.servers", kafka);
    if (port != null) chosen.put("http.port", port.toString());
    if (data != null) chosen.put("state.dir", data.toString());
    if (serviceKey != null) {
      chosen.put(
          "service.key", keys.has(serviceKey) ? keys.file(serviceKey).toString() : serviceKey);
    }
    if (!founders.isEmpty()) {
      chosen.put("founders", String.join(",", founders.stream().map(keys::did).toList()));
    }
    try {
      return Settings.load(config, invocation.environment(), chosen);
    } catch (IOException e) {
      throw CommandException.badInput(e);
    }
  }
}
