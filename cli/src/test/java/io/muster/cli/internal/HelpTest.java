package io.muster.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

class HelpTest {
  private static final Pattern WORD = Pattern.compile("'([^']*)'|\"([^\"]*)\"|(\\S+)");

  @TempDir Path home;

  @Test
  void everyCommandsHelpHasAnExampleOfItselfThatParses() {
    List<CommandLine> commands = withDescendants(Cli.wholeCommandLine()).toList();
    assertThat(commands).hasSizeGreaterThan(50);
    for (CommandLine command : commands) {
      String name = command.getCommandSpec().qualifiedName();
      String help = new Shell(home).run(arguments(name + " --help")).text();
      assertThat(help).as(name).contains("Examples:");
      List<String> examples = List.of(command.getCommandSpec().usageMessage().footer());
      assertThat(examples).as(name).anyMatch(example -> example.contains(name));
      examples.forEach(HelpTest::parse);
    }
  }

  @Test
  void everyCommandLineInTheDocsParses() throws IOException {
    List<String> lines = new ArrayList<>();
    for (String page : List.of("docs/cli.md", "docs/workers.md")) {
      Files.readAllLines(Path.of(System.getProperty("muster.root"), page)).stream()
          .filter(line -> line.startsWith("muster "))
          .forEach(lines::add);
    }
    assertThat(lines).isNotEmpty().allSatisfy(HelpTest::parse);
  }

  @Test
  void completionKnowsCommandsAndOptions() {
    assertThat(new Shell(home).run("completion").text())
        .contains("complete -F", "delegate", "--max-memory-pages");
  }

  private static void parse(String example) {
    for (String piece : example.split(" (\\||&&) ", -1)) {
      if (piece.contains("muster ")) Cli.wholeCommandLine().parseArgs(arguments(piece));
    }
  }

  /** Splits what follows "muster" as a shell would, up to a redirection or a comment. */
  private static String[] arguments(String line) {
    return WORD.matcher(line.substring(line.indexOf("muster ") + "muster ".length()))
        .results()
        .takeWhile(word -> !word.group().matches("[<>#&].*"))
        .map(
            word ->
                word.group(3) != null
                    ? word.group()
                    : word.group().substring(1, word.group().length() - 1))
        .toArray(String[]::new);
  }

  private static Stream<CommandLine> withDescendants(CommandLine command) {
    return Stream.concat(
        Stream.of(command),
        command.getSubcommands().values().stream().distinct().flatMap(HelpTest::withDescendants));
  }
}
