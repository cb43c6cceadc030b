package io.muster.system.graphs;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** After any change to a workspace, a cached run and a clean run leave the same files. */
@Tag("full")
class CachePropertyTest extends GraphTestBase {
  private record Task(
      String name, List<String> after, String run, List<String> inputs, List<String> outputs) {}

  private static final int STEPS = 15;
  private static final List<Task> TASKS =
      List.of(
          task("conf", "cat .env app.conf > out/conf || :", "{.env,app.conf}"),
          task("text", "cat src/*.txt > out/text || :", "src/*.txt"),
          task("list", "ls -AR src > out/list", "src"),
          task("copy", "cp -a src out/copy; chmod 700 out/copy", "src"),
          task("top", "ls -d src/* > out/top || :", "src/*"),
          task("keep", "cp -p app.conf out/keep || : > out/keep", "app.con[f]"),
          new Task(
              "shut",
              List.of(),
              "chmod 700 own/d; echo x > own/d/f",
              List.of(),
              List.of("own/d/f")),
          task(
              "all",
              "cp -a out/copy out/all; cat out/conf > out/all/conf",
              "out/co*",
              "conf",
              "copy"));

  private static final List<String> PATHS =
      List.of(
          ".env",
          "app.conf",
          "src/a.txt",
          "src/b.txt",
          "src/.hidden",
          "src/d",
          "src/d/c.txt",
          "src/d/e",
          "out/conf",
          "out/copy",
          "out/copy/d",
          "out/all/stray");

  /** Contents and modes repeat, so that earlier states come back and are found in the cache. */
  private static final List<String> CHANGES =
      List.of(
          "rm -rf $p; echo one > $p",
          "rm -rf $p; echo two > $p",
          "rm -rf $p; : > $p",
          "rm -rf $p",
          "rm -rf $p; mkdir $p",
          "rm -rf $p; ln -s a.txt $p",
          "rm -rf $p; ln -s nothing $p",
          "chmod 700 $p",
          "chmod 755 $p",
          "chmod go-r $p",
          "chmod g+w $p",
          "touch -c $p",
          "mv -T $p src/b.txt");

  /** One of these comes with each change. A folder above an output cannot become a file. */
  private static final List<String> FURTHER_CHANGES =
      List.of(
          ":",
          ":",
          "rm -r own",
          "chmod 755 own/d",
          "chmod -f g+w app.conf",
          "chmod -f g-w app.conf");

  @ParameterizedTest(name = "seed {0}")
  @ValueSource(longs = {1, 2, 3})
  void aCachedRunLeavesWhatACleanRunDoes(long seed) throws IOException {
    Random random = new Random(seed);
    Project cached =
        project("cached", new Gson().toJson(Map.of("tasks", TASKS)))
            .sh("mkdir -p src/d; echo one | tee .env app.conf src/a.txt src/d/c.txt");
    List<String> changes = new ArrayList<>();
    List<String> states = new ArrayList<>(run(cached).ok().column("state"));

    for (int step = 0; step < STEPS; step++) {
      changes.add(
          "p=%s; (%s) || :; %s || :"
              .formatted(
                  pick(PATHS, random), pick(CHANGES, random), pick(FURTHER_CHANGES, random)));
      cached.sh(changes.get(step)).sh("rm -rf ../clean; cp -a . ../clean");
      Project clean =
          new Project(temp.resolve("clean")).sh("rm -rf out own/d/f; mkdir -p out own/d");
      for (Task task : TASKS) clean.sh(task.run());

      states.addAll(run(cached).ok().column("state"));

      assertThat(cached.tree()).as("seed %d, after %s", seed, changes).isEqualTo(clean.tree());
    }
    assertThat(states).filteredOn("CACHED"::equals).hasSizeGreaterThan(states.size() / 3);
  }

  private static Task task(String name, String run, String input, String... after) {
    return new Task(name, List.of(after), run, List.of(input), List.of("out/" + name));
  }

  private static String pick(List<String> choices, Random random) {
    return choices.get(random.nextInt(choices.size()));
  }
}
