package io.muster.system.graphs;

import static io.muster.system.graphs.Project.states;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An entry of 0.1.0 serves where it cannot be stale, and is a miss elsewhere. */
class OldCacheEntriesTest extends GraphTestBase {
  @ParameterizedTest
  @CsvSource({
    "if find src/in -perm -020 | grep .; then chmod g-w src/in; else chmod g+w src/in; fi, COMPLETED",
    "mkdir -m 700 o, CACHED"
  })
  void itServesOnlyIfNoModeCanHaveBeenCopied(String change, String state) throws IOException {
    String key = MadeUpResults.key("cp -p src/in o/f", "o/f", Map.of("src/in", "in"));
    MadeUpResults.cache(group.owner(), group.owner(), key, new MadeUpResults(store()).of("o/f"));
    Project project =
        project("p", "tasks: [{name: a, run: cp -p src/in o/f, inputs: [src/in], outputs: [o/f]}]")
            .write("src/in", "in");

    assertThat(states(run(project.sh(change)).ok())).isEqualTo("a=" + state);
  }

  @ParameterizedTest
  @CsvSource({
    "src/in,   out,          CACHED",
    "src/*,    out,          COMPLETED",
    "src,      out,          COMPLETED",
    "src/in,   out/ out/f,   COMPLETED"
  })
  void itServesOnlyATaskThatReadsAndWritesPlainFiles(String input, String outputs, String state)
      throws IOException {
    String key = MadeUpResults.key("cp src/in out", "out", Map.of("src/in", "in"));
    MadeUpResults.cache(group.owner(), group.owner(), key, new MadeUpResults(store()).of(outputs));
    Project project =
        project(
                "p",
                "tasks: [{name: a, run: cp src/in out, inputs: ['%s'], outputs: [out]}]"
                    .formatted(input))
            .write("src/in", "in");

    assertThat(states(run(project).ok())).isEqualTo("a=" + state);
    assertThat(project.file("out"))
        .hasContent(state.equals("CACHED") ? MadeUpResults.CONTENT : "in");
    assertThat(states(run(project).ok())).isEqualTo("a=CACHED");
  }
}
