package io.muster.rules.internal.scenario;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.muster.proto.Action;
import io.muster.proto.Reason;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.rig.Notation;
import io.muster.rules.internal.rig.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** Runs every scenario file, and holds each run to its output. */
class ScenarioTest {
  private static final Path FOLDER = Path.of("src/test/scenarios");

  @TestFactory
  Stream<DynamicTest> scenarios() throws IOException {
    return files().stream().map(file -> dynamicTest(file.toString(), () -> check(file)));
  }

  @Test
  void everyReasonAndEveryActionIsInAScenario() throws IOException {
    // The SDK gives this reason while it is offline. The rules never do.
    Set<String> words = new HashSet<>(Set.of(Reason.IN_OUTBOX.name()));
    for (Path file : files()) {
      for (String line : Files.readAllLines(file)) {
        if (!line.startsWith("#")) words.addAll(Notation.split(line, "\\W"));
      }
    }

    assertThat(Reason.getDescriptor().getValues())
        .allSatisfy(reason -> assertThat(reason.getName()).matches(words::contains));
    assertThat(Action.getDescriptor().getFields())
        .allSatisfy(action -> assertThat(action.getName()).matches(words::contains));
  }

  @Test
  void theExampleInTheDocsRunsAsShown() throws IOException {
    String page = Files.readString(Path.of("../docs/testing.md"));
    String example = page.split("```text\n", 2)[1].split("```", 2)[0];

    assertThat(new Scenario(new Rig(new MemoryStore())).run(example.lines().toList()))
        .isEqualTo(example);
  }

  private static void check(Path file) throws IOException {
    for (RulesVersion version : Scenario.versions(Files.readAllLines(file))) check(file, version);
  }

  private static void check(Path file, RulesVersion version) throws IOException {
    Rig rig = new Rig(new MemoryStore(), version);
    List<String> expected = Files.readAllLines(file);

    String actual = new Scenario(rig).run(expected);

    Path output = Path.of("target/scenarios").resolve(FOLDER.relativize(file));
    Files.createDirectories(output.getParent());
    Files.writeString(output, actual);
    String own = "  [" + version.number() + "] ";
    assertThat(actual.lines())
        .as("%s under %s", file, version)
        .containsExactlyElementsOf(
            expected.stream()
                .map(line -> line.replace(own, "  "))
                .filter(line -> !line.startsWith("  ["))
                .toList());
  }

  private static List<Path> files() throws IOException {
    try (Stream<Path> paths = Files.walk(FOLDER)) {
      return paths.filter(Files::isRegularFile).sorted().toList();
    }
  }
}
