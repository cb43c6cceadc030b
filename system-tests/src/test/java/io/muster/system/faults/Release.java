package io.muster.system.faults;

import io.muster.cli.MusterProcess;
import java.nio.file.Path;
import java.util.Map;

/** Starts the command of some release of Muster. */
@FunctionalInterface
public interface Release {
  Release CURRENT = MusterProcess::start;

  MusterProcess start(Path home, Map<String, String> environment, String... args);
}
