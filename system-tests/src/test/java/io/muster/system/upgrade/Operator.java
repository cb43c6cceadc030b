package io.muster.system.upgrade;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** Runs the commands that take the settings of {@code serve}. */
final class Operator {
  private final Shell shell;
  private final String config;

  Operator(Path home, Map<String, String> settings) throws IOException {
    Path file = Files.createDirectories(home).resolve("muster.properties");
    Files.write(
        file, settings.entrySet().stream().map(it -> it.getKey() + "=" + it.getValue()).toList());
    this.shell = new Shell(home);
    this.config = file.toString();
  }

  /** Returns the path of the settings file. */
  String config() {
    return config;
  }

  Finished upgradeCluster() {
    return shell.run("cluster", "upgrade", "--config", config);
  }

  /** Returns what {@code doctor} finds of the rules on offer. */
  String offer() {
    return Versions.onOffer(shell.run("doctor", "--json", "--config", config));
  }
}
