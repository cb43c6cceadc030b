package io.muster.system.sdk;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.system.Checkout;
import io.muster.system.Jdk;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the example as a user's own program, outside the checkout. */
class ExampleProjectTest extends SdkTest {
  private static final Path SOURCE = Path.of("src/main/java/com/example/WordCount.java");
  private static final String[] COUNTS = {"one: 1", "one two: 2", "one two three: 3"};

  @TempDir Path folder;
  private Path project;
  private Path keyFile;

  @BeforeEach
  void copyTheExample() throws IOException {
    project = folder.resolve("my project");
    Files.createDirectories(project.resolve(SOURCE).getParent());
    for (Path file : List.of(SOURCE, Path.of("pom.xml"))) {
      Files.copy(Checkout.file("examples/java").resolve(file), project.resolve(file));
    }
    keyFile = project.resolve("owner.key");
    group.ownerKey().save(keyFile);
  }

  @Test
  void overHttpItLoadsNoKafkaClassAndEndsByItself() throws Exception {
    String output =
        run(
            Jdk.program("java"),
            "-verbose:class",
            "-XX:TieredStopAtLevel=1",
            "-cp",
            System.getProperty("java.class.path"),
            SOURCE.toString(),
            group.url(),
            keyFile.toString(),
            group.groupId());

    assertThat(output.lines().filter(line -> line.startsWith("one"))).containsExactly(COUNTS);
    assertThat(output.lines().filter(line -> line.contains(" io.muster.client.Muster ")))
        .hasSize(1);
    assertThat(output.lines().filter(line -> line.contains(" org.apache.kafka."))).isEmpty();
  }

  @Test
  @Tag("full")
  void mavenBuildsAndRunsItWithOnlyTheSdkAsADependency() throws Exception {
    String output =
        run(
            "mvn",
            "-B",
            "-q",
            "-Dmaven.repo.local=" + repositoryWithTheSdk(),
            "compile",
            "exec:java",
            "-Dexec.args=%s '%s' %s".formatted(group.url(), keyFile, group.groupId()));

    assertThat(output).contains(COUNTS).doesNotContain("WARN");
  }

  /** Installs the SDK in a repository that links to the user's own for everything else. */
  private Path repositoryWithTheSdk() throws IOException {
    Path usual = Path.of(System.getProperty("localRepository"));
    Path repository = folder.resolve("repository");
    linkAllBut("io", usual, repository);
    linkAllBut("muster", usual.resolve("io"), repository.resolve("io"));
    installPom(repository, "muster-parent", Checkout.ROOT);
    for (String module : List.of("ops-schema", "rules", "audit", "client")) {
      String pom = installPom(repository, "muster-" + module, Checkout.file(module)).toString();
      String classes = Checkout.file(module).resolve("target/classes").toString();
      ToolProvider.findFirst("jar")
          .orElseThrow()
          .run(System.out, System.err, "cf", pom.replaceFirst("pom$", "jar"), "-C", classes, ".");
    }
    return repository;
  }

  private static Path installPom(Path repository, String artifact, Path module) throws IOException {
    Path version = Files.createDirectories(repository.resolve("io/muster/" + artifact + "/0.2.0"));
    return Files.copy(module.resolve("pom.xml"), version.resolve(artifact + "-0.2.0.pom"));
  }

  private static void linkAllBut(String name, Path from, Path to) throws IOException {
    Files.createDirectories(to);
    for (File entry : from.toFile().listFiles(file -> !file.getName().equals(name))) {
      Files.createSymbolicLink(to.resolve(entry.getName()), entry.toPath());
    }
  }

  private String run(String... command) throws IOException, InterruptedException {
    Path log = folder.resolve("output.txt");
    Process process =
        new ProcessBuilder(command)
            .directory(project.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      int status = process.waitFor();
      String output = Files.readString(log);
      assertThat(status).as(output).isZero();
      return output;
    } finally {
      process.destroyForcibly();
    }
  }
}
