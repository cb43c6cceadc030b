package io.muster.checkers.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.scenario.Scenario;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Holds the rules' scenario files to the guarantees. */
class ScenarioGuaranteesTest {
  @TestFactory
  Stream<DynamicTest> scenarios() throws IOException {
    List<Path> files;
    try (Stream<Path> paths = Files.walk(Path.of("../rules/src/test/scenarios"))) {
      files = paths.filter(Files::isRegularFile).sorted().toList();
    }
    assertThat(files).isNotEmpty();
    return files.stream().map(file -> dynamicTest(file.toString(), () -> check(file)));
  }

  private static void check(Path file) throws IOException {
    for (RulesVersion version : Scenario.versions(Files.readAllLines(file))) check(file, version);
  }

  private static void check(Path file, RulesVersion version) throws IOException {
    Rig rig = new Rig(new MemoryStore(), version);
    // Scenarios stop the service for as long as they like, so no expiry counts as late.
    Guarantees guarantees = new Guarantees(Long.MAX_VALUE, EnumSet.allOf(Guarantee.class));
    rig.listen(step -> step.events().forEach(event -> guarantees.event(event.bytes())));

    new Scenario(rig).run(Files.readAllLines(file));

    assertThat(guarantees.finish(rig.nowMs())).isEmpty();
  }
}
