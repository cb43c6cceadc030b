package io.muster.system.graphs;

import static io.muster.system.graphs.Project.states;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The cache returns only what running the command again would. */
@Tag("full")
class StaleCacheTest extends GraphTestBase {
  private static final String SOURCES =
      "mkdir -p src/d; echo a > src/a.txt; echo a > src/d/1.c; echo e > .env";

  @ParameterizedTest(name = "{0}: {3}")
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {.env,app.conf}     | cat .env > out          | :                      | echo f > .env
          {,.}env             | cat .env > out          | :                      | echo f > .env
          {src,.ci}/*         | cat .ci/x > out         | mkdir .ci; : > .ci/x   | echo f > .ci/x
          {.,src}/*.txt       | cat *.txt > out         | : > top.txt            | echo f > top.txt
          src/d/[[:digit:]].c | cat src/d/* > out       | :                      | echo f > src/d/1.c
          src/[^z].txt        | cat src/*.txt > out     | :                      | echo f > src/a.txt
          src/**/*.c          | cat src/*/*.c > out     | mkdir "$(printf 'src/x\\ny')" | echo f > "$(printf 'src/x\\ny/2.c')"
          src                 | ls src > out            | :                      | mkdir src/empty
          src/*               | ls src > out            | mkdir src/empty        | rmdir src/empty
          src                 | ls src > out            | :                      | ln -s nothing src/dangling
          src                 | ls src > out            | :                      | ln -s . src/loop
          src                 | ls -b src > out         | :                      | : > "$(printf 'src/\\377')"
          src                 | cp -a src out           | :                      | chmod 700 src/d
          src/a.txt           | cp src/a.txt out        | :                      | chmod 600 src/a.txt
          src/a.txt           | cp -p src/a.txt out     | chmod 644 src/a.txt    | chmod 664 src/a.txt
          src                 | cp -a src out           | chmod 755 src/d        | chmod 775 src/d
          src                 | cp -a src out           | :                      | ln -sf d/1.c src/a.txt
          src                 | cp -a src out           | ln -s a.txt src/link   | ln -sf d/1.c src/link
          """)
  void aChangeToAnInputRunsTheTaskAgain(String input, String command, String setUp, String change)
      throws IOException {
    Project project = project("p", graph(input, command)).sh(SOURCES).sh(setUp);
    Project clean = project("clean", graph(input, command)).sh(SOURCES).sh(setUp);
    run(project).ok();
    assertThat(states(run(project).ok())).isEqualTo("a=CACHED");

    assertThat(states(run(project.sh(change)).ok())).isEqualTo("a=COMPLETED");

    assertThat(project.tree()).isEqualTo(clean.sh(change).sh(command).tree());
  }

  /** The command makes the changes itself, once, as another program could while it runs. */
  @ParameterizedTest(name = "{0}: {1}; {2}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          src/*.txt   | echo b > src/b.txt                          | :                         | rm src/b.txt
          src/*.txt   | echo b > src/b.txt                          | rm src/b.txt              | :
          *.txt       | echo b > b.txt                              | rm b.txt                  | :
          new/*.txt   | mkdir new; echo b > new/b.txt               | rm -r new                 | :
          **/*.txt    | mkdir new; echo b > new/b.txt               | rm -r new                 | :
          src/a.txt   | echo b > src/a.txt                          | echo a > src/a.txt        | :
          src/a.txt   | cp -p src/a.txt kept; echo b > src/a.txt    | cp -p kept src/a.txt      | :
          src/a.txt   | mv src kept; mkdir src; echo b > src/a.txt  | rm -r src; mv kept src    | :
          """)
  void aResultMadeWhileAnInputDifferedIsNotCached(
      String input, String change, String undoneInTheRun, String undoneLater) throws IOException {
    String command =
        "if test -e once; then %s; fi; cat %s > out || :; if test -e once; then %s; rm once; fi"
            .formatted(change, input, undoneInTheRun);
    Project project = project("p", graph(input, command)).sh(SOURCES).write("once", "");
    run(project).ok();
    assertThat(project.file("out")).content().contains("b");

    run(project.sh(undoneLater)).ok();

    assertThat(project.file("out")).content().doesNotContain("b");
    assertThat(states(run(project).ok())).isEqualTo("a=CACHED");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          mkdir -m 700 out                              | rm -r out     | CACHED
          mkdir -m 700 out                              | chmod 755 out | CACHED
          mkdir -p out/d; : > out/d/f; chmod 555 out/d  | : > out/stray | CACHED
          mkdir -m 1777 out                             | rm -r out     | CACHED
          : > out                                       | chmod u+s out | CACHED
          ln src/a.txt out                              | rm out        | CACHED
          ln -s .env out                                | rm out        | CACHED
          : > out; chmod 4755 out                       | rm out        | COMPLETED
          mkdir out; chmod 2755 out                     | rm -r out     | COMPLETED
          ln -s src/ out                                | rm out        | COMPLETED
          """)
  void anOutputComesBackAsItWasMade(String command, String change, String state)
      throws IOException {
    Project project = project("p", graph("src", command)).sh(SOURCES);
    run(project).ok();
    Map<String, String> made = project.tree();

    assertThat(states(run(project.sh(change)).ok())).isEqualTo("a=" + state);

    assertThat(project.tree()).isEqualTo(made);
  }

  @ParameterizedTest
  @CsvSource({"700, o/p", "770, o", "g+s, o/p", "700, o/work"})
  void aModeGivenToAFolderThatTheRunMadeComesBack(String mode, String folder) throws IOException {
    String command = "cd ../..; chmod %s %s; : > o/p/f".formatted(mode, folder);
    Project project =
        project(
            "p", "tasks: [{name: a, run: '%s', dir: o/work, outputs: [o/p/f]}]".formatted(command));
    run(project).ok();
    Map<String, String> made = project.tree();
    run(project).ok();
    assertThat(states(run(project).ok())).isEqualTo("a=CACHED");

    run(project.sh("rm -r o")).ok();

    assertThat(project.tree()).isEqualTo(made);
  }

  @Test
  void aCachedTaskLeavesItsWorkingFolderToo() throws IOException {
    Project project = project("p", "tasks: [{name: a, run: 'true', dir: work}]");
    run(project).ok();

    assertThat(states(run(project.sh("rmdir work")).ok())).isEqualTo("a=CACHED");
    assertThat(project.file("work")).isDirectory();
  }

  @Test
  void outputsAndScratchFilesAmongTheInputsDoNotKeepATaskFromTheCache() throws IOException {
    String graph =
        """
        tasks:
          - {name: a, run: cat *.txt > a.tmp; mv a.tmp a.txt, inputs: ["*.txt"], outputs: [a.txt]}
          - {name: b, run: ls src > src/gen/b/list, inputs: [src], outputs: [src/gen/b/list]}
          - {name: c, run: touch src/other/c, inputs: [src], outputs: [src/other/c]}
        """;
    run(project("first", graph).sh(SOURCES).write("in.txt", "in")).ok();

    assertThat(states(run(project("second", graph).sh(SOURCES).write("in.txt", "in")).ok()))
        .isEqualTo("a=CACHED b=CACHED c=CACHED");
  }

  private static String graph(String input, String command) {
    Map<String, Object> task =
        Map.of("name", "a", "run", command, "inputs", List.of(input), "outputs", List.of("out"));
    return new Gson().toJson(Map.of("tasks", List.of(task)));
  }
}
