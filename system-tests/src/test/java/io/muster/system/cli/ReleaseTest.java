package io.muster.system.cli;

import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.MusterProcess;
import io.muster.system.Checkout;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The two ways in which people start Muster: the release archive, and a checkout's launcher. */
@Tag("full")
class ReleaseTest {

  @TempDir static Path scratch;
  private static Path unpacked;
  private static Path userHome;

  @BeforeAll
  static void unpackInAPathWithASpace() throws IOException {
    unpacked = Files.createDirectory(scratch.resolve("my tools"));
    userHome = Files.createDirectory(scratch.resolve("user"));
    File[] archives =
        Checkout.file("distribution/target")
            .toFile()
            .listFiles((folder, name) -> name.endsWith(".tar.gz"));
    assertThat(archives).hasSize(1);
    run("tar", "-xzf", archives[0].toString(), "--strip-components=1", "-C", unpacked.toString())
        .ok();
  }

  @Test
  void theArchiveRunsTheDemoAndAGraphAndLeavesTheUsersHomeAlone() throws IOException {
    String muster =
        Files.createSymbolicLink(scratch.resolve("muster"), Path.of("my tools/bin/muster"))
            .toString();
    Path graph = unpacked.resolve("examples/graphs/word-count/pipeline.yaml");

    assertThat(run(muster, "demo").text()).contains("render-1 is COMPLETED by alice, attempt 2");
    assertThat(run(muster, "run", graph.toString(), "--json").ok().column("state"))
        .hasSize(5)
        .containsOnly("COMPLETED");
    assertThat(unpacked.resolve("lib/muster.jsa")).isRegularFile();
    assertThat(userHome).isEmptyDirectory();
  }

  @Test
  void theArchiveHoldsCompletionTheConnectPluginAndLicences() {
    String complete =
        "source \"$0\"; COMP_WORDS=(muster dele); COMP_CWORD=1; COMP_LINE='muster dele'; _complete_muster; echo $COMPREPLY";

    assertThat(
            run("bash", "-c", complete, unpacked.resolve("completion/muster.bash").toString())
                .text())
        .isEqualTo("delegate");
    assertThat(unpacked.resolve("connect"))
        .isDirectoryRecursivelyContaining("glob:**/muster-connectors-*.jar");
    assertThat(unpacked.resolve("lib/apicurio"))
        .isDirectoryContaining("glob:**/muster-apicurio-*.jar");
    assertThat(unpacked.resolve("THIRD-PARTY.txt")).content().contains("kafka-clients");
  }

  @Test
  void everyBundledLibraryHasALicenceThatMayShipWithApache2() throws IOException {
    String allowed =
        "Apache|BSD|MIT|Bouncy Castle|Go License|Public Domain|CC0|EPL|Eclipse|MPL|Unicode";
    for (String list : List.of("THIRD-PARTY.txt", "lib/apicurio/THIRD-PARTY.txt")) {
      List<String> licences =
          Files.readAllLines(unpacked.resolve(list)).stream()
              .filter(line -> line.strip().startsWith("("))
              .map(line -> line.substring(0, line.lastIndexOf(") ")))
              .toList();
      assertThat(licences).isNotEmpty().allMatch(Pattern.compile(allowed).asPredicate());
    }
  }

  @Test
  void theLauncherBuildsOnlyWhenASourceHasChanged() throws IOException {
    Path checkout = Files.createDirectories(scratch.resolve("a checkout"));
    Path source = Files.createDirectories(checkout.resolve("cli/src/main")).resolve("Main.java");
    for (Path file :
        List.of(source, checkout.resolve("pom.xml"), checkout.resolve("cli/pom.xml"))) {
      Files.setLastModifiedTime(Files.writeString(file, "not buildable"), FileTime.fromMillis(0));
    }
    Files.setLastModifiedTime(source.getParent(), FileTime.fromMillis(0));
    Files.copy(Checkout.file("muster"), checkout.resolve("muster"), COPY_ATTRIBUTES);
    Files.createSymbolicLink(
        Files.createDirectories(checkout.resolve("cli/target")).resolve("muster"), unpacked);
    String link =
        Files.createSymbolicLink(scratch.resolve("link"), checkout.resolve("muster")).toString();

    Finished current = run(link, "key", "new", "Zoë", "--json").ok();
    assertThat(current.column("name")).containsExactly("Zoë");
    assertThat(current.err()).isEmpty();

    Files.writeString(source, "changed");
    Finished stale = run(link, "key", "list");
    assertThat(stale.exitCode()).isEqualTo(1);
    assertThat(stale.err()).contains("muster: building", "the build failed", "launcher.log");
  }

  private static Finished run(String... command) {
    Map<String, String> environment =
        Map.of(
            "HOME",
            userHome.toString(),
            "MUSTER_JAVA_OPTS",
            "-Duser.home=" + userHome,
            "LC_ALL",
            "C");
    try (MusterProcess process =
        MusterProcess.launch(scratch.resolve("home"), environment, List.of(command))) {
      return process.awaitExit();
    }
  }
}
