package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Main;
import io.muster.cli.MusterProcess;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import javax.tools.ToolProvider;

/**
 * This release with a planted nondeterminism: each step takes its time from the instance's clock,
 * and not from the ops topic. Entries record their time, so the log still replays. Only a client
 * that was told of a step which was then taken again can show the fault.
 */
final class OwnClockRelease implements Release {
  /** Stands before the class with which Streams reads a record's time. */
  private static final String SOURCE =
      """
      package org.apache.kafka.streams.processor;

      public class FailOnInvalidTimestamp extends WallclockTimestampExtractor {}
      """;

  private final String classPath;

  OwnClockRelease(Path folder) throws IOException {
    Path classes = Files.createDirectories(folder.resolve("planted"));
    Path source = Files.writeString(classes.resolve("FailOnInvalidTimestamp.java"), SOURCE);
    String[] args = {
      "-proc:none", "-cp", Jvms.CLASS_PATH, "-d", classes.toString(), source.toString()
    };
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, args)).isZero();
    classPath = classes + File.pathSeparator + Jvms.CLASS_PATH;
  }

  @Override
  public MusterProcess start(Path home, Map<String, String> environment, String... args) {
    return Jvms.start(home, environment, classPath, Main.class.getName(), args);
  }
}
