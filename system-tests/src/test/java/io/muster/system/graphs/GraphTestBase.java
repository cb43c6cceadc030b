package io.muster.system.graphs;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.home.Home;
import io.muster.ops.SigningKey;
import io.muster.testkit.MusterExtension;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test a new group, and so an empty cache, and a home folder that points at it. */
abstract class GraphTestBase {
  @RegisterExtension final MusterExtension group = new MusterExtension();

  @TempDir Path temp;
  Shell shell;

  @BeforeEach
  void makeHome() throws IOException {
    shell = shell("home", group.ownerKey(), group.groupId());
  }

  Shell shell(String folder, SigningKey key, String groupId) throws IOException {
    Home home = new Home(temp.resolve(folder));
    home.keys().add(Invocation.DEFAULT_KEY, key);
    home.update(Map.of(Home.SERVER, group.url(), Home.GROUP, groupId));
    return new Shell(home.folder());
  }

  /** Returns the store that the owner's commands use. */
  String store() {
    return temp.resolve("home/store").toString();
  }

  static ConditionFactory await() {
    return Awaitility.await().atMost(Duration.ofMinutes(2));
  }

  static String[] arguments(Project project, String... options) {
    return Stream.concat(Stream.of("run", project.graph(), "--json"), Stream.of(options))
        .toArray(String[]::new);
  }

  Finished run(Project project, String... options) {
    return shell.run(arguments(project, options));
  }

  Project project(String folder, String graph) {
    return Project.at(temp.resolve(folder), graph);
  }
}
