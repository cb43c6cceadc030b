package io.muster.cli.internal;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import picocli.AutoComplete;
import picocli.CommandLine.Command;

@Command(
    name = "completion",
    description = "Print the completion script for bash and zsh.",
    footer = "muster completion > ~/.muster-completion.bash")
final class CompletionCommand implements Subcommand {
  @Override
  public void run(Invocation invocation) {
    invocation.out().text(AutoComplete.bash("muster", Cli.wholeCommandLine()));
  }
}
