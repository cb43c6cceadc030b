package io.muster.system.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Hex;
import io.muster.system.Jdk;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs Jazzer on each parser: a fixed number of inputs from a fixed seed, unless told otherwise.
 */
class FuzzTest {
  private static final Integer SECONDS = Integer.getInteger("muster.fuzz.seconds");
  private static final Path FINDINGS = Path.of("target/fuzz").toAbsolutePath();

  /** Jazzer scans every jar as it starts, so it gets only those that the targets use. */
  private static final String CLASSPATH =
      Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
          .filter(
              Pattern.compile(
                      "classes$|(muster|jazzer|assertj|opentest4j|protobuf|bcprov|cron-utils"
                          + "|jackson-(core|databind|annotations)|gson|snakeyaml|slf4j-api)[^/]*$")
                  .asPredicate())
          .collect(joining(File.pathSeparator));

  @TempDir Path scratch;

  static List<String> targets() {
    String all = "record,op,token,audit,graph.yaml,graph.json";
    return List.of(System.getProperty("muster.fuzz.targets", all).split(",", -1));
  }

  @ParameterizedTest
  @MethodSource("targets")
  void theSeedsAreValidInputs(String name) throws Exception {
    Target target = Target.named(name, scratch);

    for (byte[] seed : target.seeds()) assertThat(target.accepts(seed)).isTrue();
  }

  @Tag("full")
  @ParameterizedTest
  @MethodSource("targets")
  void noInputBreaksIt(String name) throws Exception {
    Path corpus = Files.createDirectory(scratch.resolve("corpus"));
    for (byte[] seed : Target.named(name, scratch).seeds()) {
      Files.write(corpus.resolve(Hex.of(Sha256.of(seed))), seed);
    }
    Path output = Files.createDirectories(FINDINGS).resolve(name + ".log");
    List<String> command = new ArrayList<>();
    command.add(Jdk.program("java"));
    command.addAll(List.of("-Xmx1g", "-XX:+UseSerialGC", "-cp", CLASSPATH));
    command.add("com.code_intelligence.jazzer.Jazzer");
    command.add("--target_class=" + FuzzEntry.class.getName());
    command.add("--target_args=" + name + " .");
    command.add("--instrumentation_includes=io.muster.**");
    command.add("--custom_hook_includes=io.muster.**");
    command.addAll(List.of("-artifact_prefix=" + FINDINGS.resolve(name) + "-", "-timeout=120"));
    command.addAll(
        SECONDS == null ? List.of("-seed=1", "-runs=2000") : List.of("-max_total_time=" + SECONDS));
    command.add(corpus.toString());

    Process jazzer =
        new ProcessBuilder(command)
            .directory(scratch.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      assertThat(jazzer.waitFor(600L + (SECONDS == null ? 0 : SECONDS), TimeUnit.SECONDS)).isTrue();
    } finally {
      jazzer.destroyForcibly();
    }

    List<String> lines = Files.readAllLines(output, ISO_8859_1);
    String ending = String.join("\n", lines.subList(Math.max(0, lines.size() - 60), lines.size()));
    assertThat(jazzer.exitValue()).as(ending).isZero();
    assertThat(ending).containsPattern("Done \\d+ runs");
  }
}
