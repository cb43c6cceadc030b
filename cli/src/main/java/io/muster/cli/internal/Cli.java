package io.muster.cli.internal;

import io.muster.cli.internal.command.GlobalOptions;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Logging;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.command.Terminal;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.failure.Failures;
import io.muster.cli.internal.input.OptionTypes;
import io.muster.cli.internal.output.Output;
import io.muster.client.RefusedException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Model.UsageMessageSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.UnmatchedArgumentException;

/** Parses the arguments, runs the command that they name, and gives its exit code. */
public final class Cli {
  private static final int HELP_WIDTH = 100;

  private Cli() {}

  public static int run(Terminal terminal, String... args) {
    GlobalOptions options = new GlobalOptions();
    try {
      ParseResult parsed = commandLine(options, needed(args)).parseArgs(args);
      if (options.verbose) Logging.verbose();
      try (Invocation invocation = new Invocation(terminal, options)) {
        try {
          return dispatch(parsed, invocation);
        } catch (RefusedException | CommandException e) {
          // A key in a complaint about the input is there to be copied.
          if (Failures.exitCode(e) == CommandException.BAD_INPUT) throw e;
          return fail(e, invocation.withNames(Failures.describe(e)), terminal, options);
        }
      }
    } catch (ParameterException e) {
      new Output(terminal.out(), terminal.err(), false).note("muster: " + describe(e));
      return CommandException.BAD_INPUT;
    } catch (Output.ReaderGoneException e) {
      return 0;
    } catch (Exception | OutOfMemoryError | LinkageError e) {
      return fail(e, Failures.describe(e), terminal, options);
    }
  }

  /** Returns the parser with every command in it, for completion and for checks of the help. */
  public static CommandLine wholeCommandLine() {
    return commandLine(new GlobalOptions(), Subcommands.ALL);
  }

  private static int fail(Throwable e, String words, Terminal terminal, GlobalOptions options) {
    Output out = new Output(terminal.out(), terminal.err(), false);
    out.note("muster: " + words);
    if (options.verbose) stackTrace(e).lines().forEach(l -> out.note(l.replace('\t', ' ')));
    return Failures.exitCode(e);
  }

  private static int dispatch(ParseResult parsed, Invocation invocation) throws Exception {
    List<CommandLine> path = parsed.asCommandLineList();
    CommandLine last = path.get(path.size() - 1);
    if (parsed.isVersionHelpRequested()) {
      String version = Cli.class.getPackage().getImplementationVersion();
      invocation.out().line("muster " + Objects.requireNonNullElse(version, "(unpackaged)"));
    } else if (path.stream().anyMatch(CommandLine::isUsageHelpRequested)) {
      invocation.out().text(help(last));
    } else if (last.getCommand() instanceof Subcommand command) {
      PatternWarnings.print(last, invocation.out());
      command.run(invocation);
      invocation.addCaveat();
    } else {
      help(last).lines().forEach(invocation.out()::note);
      return CommandException.BAD_INPUT;
    }
    return 0;
  }

  /** Picks out the command that was named, since reading every command's options slows start-up. */
  private static List<Class<?>> needed(String[] args) {
    int at = 0;
    while (at < args.length && args[at].startsWith("-")) {
      if (args[at].equals("--help") || args[at].equals("-h")) return Subcommands.ALL;
      at += GlobalOptions.WITH_VALUE.contains(args[at]) ? 2 : 1;
    }
    for (Class<?> type : at < args.length ? Subcommands.ALL : List.<Class<?>>of()) {
      if (type.getAnnotation(Command.class).name().equals(args[at])) return List.of(type);
    }
    return Subcommands.ALL;
  }

  private static CommandLine commandLine(GlobalOptions options, List<Class<?>> commands) {
    CommandLine root = new CommandLine(options);
    commands.forEach(root::addSubcommand);
    // Values are the user's text: "@x" names no file, and "worker" or "--json" may be a payload.
    return OptionTypes.register(root)
        .setExpandAtFiles(false)
        .setAllowSubcommandsAsOptionParameters(true)
        .setAllowOptionsAsOptionParameters(true)
        .setUsageHelpWidth(HELP_WIDTH);
  }

  private static String help(CommandLine command) {
    UsageMessageSpec usage = command.getCommandSpec().usageMessage();
    String[] examples = Arrays.stream(usage.footer()).map(e -> "  " + e).toArray(String[]::new);
    usage.sortOptions(false).abbreviateSynopsis(true).footerHeading("%nExamples:%n");
    usage.optionListHeading("%nOptions:%n").commandListHeading("%nCommands:%n").footer(examples);
    return command.getUsageMessage(Ansi.OFF);
  }

  private static String describe(ParameterException e) {
    String help = "see '" + e.getCommandLine().getCommandSpec().qualifiedName() + " --help'";
    if (e instanceof UnmatchedArgumentException unknown && !unknown.getSuggestions().isEmpty()) {
      help = "did you mean " + likeliest(unknown) + "? If not, " + help;
    }
    return Failures.describe(e).replaceFirst("^Error: ", "") + "; " + help;
  }

  /** picocli ranks by pairs of letters, which two swapped letters spoil. */
  private static String likeliest(UnmatchedArgumentException unknown) {
    int[] typed = unknown.getUnmatched().get(0).chars().sorted().toArray();
    return unknown.getCommandLine().getSubcommands().keySet().stream()
        .filter(name -> Arrays.equals(name.chars().sorted().toArray(), typed))
        .findFirst()
        .orElse(unknown.getSuggestions().get(0));
  }

  private static String stackTrace(Throwable thrown) {
    StringWriter trace = new StringWriter();
    thrown.printStackTrace(new PrintWriter(trace));
    return trace.toString();
  }
}
