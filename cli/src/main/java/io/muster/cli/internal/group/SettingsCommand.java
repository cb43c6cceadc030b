package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.Settings;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "set",
    description = "Change the group's settings. Those left out keep their values.",
    footer = {"muster group set --job-retention 30d", "muster group set --allow-list-only true"})
final class SettingsCommand extends GroupChange {
  private final Settings.Builder settings = Settings.newBuilder();

  @Option(
      names = "--contest",
      paramLabel = "TIME",
      description = "How long rival claims on one job may arrive.")
  void contest(@Nullable Duration time) {
    if (time != null) settings.setContestMs(time.toMillis());
  }

  @Option(
      names = "--max-clock-ahead",
      paramLabel = "TIME",
      description = "How far ahead of log time an op's clock may be.")
  void maxClockAhead(@Nullable Duration time) {
    if (time != null) settings.setMaxClockAheadMs(time.toMillis());
  }

  @Option(
      names = "--buffer-timeout",
      paramLabel = "TIME",
      description = "How long an op waits for its parents.")
  void bufferTimeout(@Nullable Duration time) {
    if (time != null) settings.setBufferTimeoutMs(time.toMillis());
  }

  @Option(
      names = "--job-retention",
      paramLabel = "TIME",
      description = "How long finished jobs are kept.")
  void jobRetention(@Nullable Duration time) {
    if (time != null) settings.setJobRetentionMs(time.toMillis());
  }

  @Option(
      names = "--op-retention",
      paramLabel = "TIME",
      description = "How long op ids are kept. Older ops are refused.")
  void opRetention(@Nullable Duration time) {
    if (time != null) settings.setOpRetentionMs(time.toMillis());
  }

  @Option(
      names = "--allow-list-only",
      arity = "1",
      paramLabel = "true|false",
      description = "Whether keys must be on the allow list.")
  void allowListOnly(@Nullable Boolean only) {
    if (only != null) settings.setAllowListOnly(only);
  }

  @Override
  Change change(Invocation invocation, Action.Builder action) {
    if (settings.getAllFields().isEmpty()) {
      throw CommandException.badInput("name a setting to change; see 'muster group set --help'");
    }
    action.getUpdateSettingsBuilder().setSettings(settings);
    return new Change(action, "changed the settings");
  }
}
