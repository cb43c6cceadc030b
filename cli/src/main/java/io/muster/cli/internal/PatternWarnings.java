package io.muster.cli.internal;

import io.muster.cli.internal.input.OddNames;
import io.muster.cli.internal.job.JobOptions;
import io.muster.cli.internal.output.Output;
import java.util.Optional;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Warns of odd patterns in any command: the arguments labelled KIND, --key and --kinds. */
final class PatternWarnings {
  private PatternWarnings() {}

  static void print(CommandLine command, Output out) {
    // A command that describes a job takes its own kind and key, and JobOptions checks those.
    if (command.getMixins().values().stream().anyMatch(JobOptions.class::isInstance)) return;
    command.getParseResult().matchedArgs().stream()
        .distinct()
        .flatMap(arg -> arg.stringValues().stream().flatMap(value -> oddity(arg, value).stream()))
        .distinct()
        .forEach(out::warn);
  }

  private static Optional<String> oddity(ArgSpec arg, String value) {
    if (arg.paramLabel().equals("KIND")) return OddNames.ofPattern("kind", value);
    return switch (arg instanceof OptionSpec option ? option.longestName() : "") {
      case "--key" -> OddNames.ofPattern("key", value);
      case "--kinds" -> OddNames.ofPrefix(value.strip());
      default -> Optional.empty();
    };
  }
}
