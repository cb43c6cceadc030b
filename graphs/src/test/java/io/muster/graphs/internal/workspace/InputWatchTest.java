package io.muster.graphs.internal.workspace;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.graphs.internal.proto.Plan;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(OS.LINUX)
class InputWatchTest {
  private static final Layout LAYOUT =
      new Layout(
          List.of(
              Plan.Task.newBuilder()
                  .setName("a")
                  .addAllInputs(List.of("*.txt", "src/*.txt"))
                  .addOutputs("out.txt")
                  .build()));

  @TempDir Path root;
  private final FolderWatcher watcher = FolderWatcher.start();

  @BeforeEach
  void makeSources() throws IOException {
    Files.setLastModifiedTime(Files.createDirectory(root.resolve("src")), FileTime.fromMillis(0));
  }

  @AfterEach
  void stop() throws IOException {
    watcher.close();
  }

  @RepeatedTest(20)
  void aMatchThatComesAndGoesJustBeforeTheEndIsSeen() throws Exception {
    try (InputWatch watch = started()) {
      comeAndGo("other", "out.txt", "src/other");
      assertThat(watch.sawChange()).isFalse();

      comeAndGo("b.txt");
      assertThat(watch.sawChange()).isTrue();
    }
  }

  @Test
  void oneTasksEndLeavesAnothersWatchOnTheSameFolder() throws Exception {
    try (InputWatch watch = started()) {
      started().close();

      comeAndGo("b.txt");
      assertThat(watch.sawChange()).isTrue();
    }
  }

  @Test
  void withNoWatchToBeHadAFolderWithoutOutputsIsJudgedByItsTimes() throws Exception {
    watcher.close();
    try (InputWatch watch = started()) {
      comeAndGo("out.txt");
      assertThat(watch.sawChange()).isFalse();

      comeAndGo("src/b.txt");
      assertThat(watch.sawChange()).isTrue();
    }
  }

  private InputWatch started() throws IOException {
    InputWatch watch = new InputWatch(new Workspace(root), watcher, LAYOUT, "a");
    watch.start();
    return watch;
  }

  private void comeAndGo(String... paths) throws IOException {
    for (String path : paths) Files.delete(Files.createFile(root.resolve(path)));
  }
}
