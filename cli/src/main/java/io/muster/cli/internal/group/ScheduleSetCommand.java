package io.muster.cli.internal.group;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.job.JobOptions;
import io.muster.cli.internal.output.Output;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.MusterException;
import io.muster.proto.GroupRow;
import io.muster.proto.Receipt;
import io.muster.proto.Schedule;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.cron.CronAdvice;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "set",
    description =
        "Create or replace a schedule, and show its next runs. A paused one stays paused.",
    footer = {
      "muster schedule set nightly report --cron '0 2 * * *' --zone Europe/Berlin",
      "muster schedule set sync mirror --cron '*/5 * * * SUN-THU' --overlap skip"
    })
final class ScheduleSetCommand implements Subcommand {
  private static final DateTimeFormatter LOCAL =
      DateTimeFormatter.ofPattern("EEE d MMM HH:mm:ss VV", Locale.ENGLISH);

  @Parameters(index = "0", paramLabel = "ID", description = ScheduleCommand.ID)
  String id = "";

  @Parameters(index = "1", paramLabel = "KIND", description = "The kind of each run's job.")
  String kind = "";

  @Option(
      names = "--cron",
      required = true,
      paramLabel = "CRON",
      description = "As for crontab, Quartz or Spring, or such as @daily. Sunday is 0 or 7.")
  String cron = "";

  @Option(names = "--zone", paramLabel = "ZONE", description = "The time zone. Default: UTC.")
  ZoneId zone = ZoneId.of("UTC");

  @Option(
      names = "--overlap",
      paramLabel = "WHAT",
      description = "allow (the default), or skip a run while an earlier one is unfinished.")
  Overlap overlap = Overlap.ALLOW;

  @Mixin JobOptions job = new JobOptions();

  enum Overlap {
    ALLOW,
    SKIP
  }

  @Override
  public void run(Invocation invocation) {
    refuseAZoneInTheExpression();
    JobRequest request = job.request(kind, invocation);
    Output out = invocation.out();
    try (Muster muster = invocation.connect()) {
      if (invocation.isOffline()) checkCron(muster.now().toEpochMilli());
      Schedule.Overlap onOverlap = Schedule.Overlap.valueOf(overlap.name());
      Receipt receipt = muster.admin().schedule(id, cron, zone, request, onOverlap);
      Optional<GroupRow> row = invocation.isOffline() ? Optional.empty() : find(muster);
      if (out.isJson()) {
        JsonObject object = Output.toJsonObject(receipt);
        row.ifPresent(it -> object.add("nextRunsMs", ScheduleCommand.nextRuns(it)));
        out.line(object.toString());
      } else {
        out.result(receipt, "set " + id);
        row.ifPresent(it -> printRuns(it, out));
      }
      CronAdvice.cautions(cron).forEach(caution -> out.note("note: " + caution));
    }
  }

  /** The group would say so only at the next sync. */
  private void refuseAZoneInTheExpression() {
    Matcher prefixed = Pattern.compile("\\s*(?:CRON_)?TZ=(\\S+)\\s+(.*)").matcher(cron);
    if (!prefixed.matches()) return;
    throw CommandException.badInput(
        "the zone is an option of its own: --zone %s --cron '%s'"
            .formatted(prefixed.group(1), prefixed.group(2)));
  }

  private void checkCron(long nowMs) {
    if (CronAdvice.fault(cron, RulesVersion.V1, nowMs).isEmpty()) return;
    Optional<String> fault = CronAdvice.fault(cron, RulesVersion.NEWEST, nowMs);
    if (fault.isPresent()) throw CommandException.badInput(fault.orElseThrow());
  }

  private Optional<GroupRow> find(Muster muster) {
    try {
      return muster
          .queries()
          .rows(RowNames.SCHEDULES + id)
          .findFirst()
          .filter(row -> row.getSchedule().getScheduleId().equals(id));
    } catch (MusterException cannotQuery) {
      return Optional.empty();
    }
  }

  private void printRuns(GroupRow row, Output out) {
    if (row.getSchedule().hasPause()) {
      out.line(
          ScheduleCommand.describe(row.getSchedule().getPause(), out.names())
              + "; 'muster schedule resume' lets it run");
    }
    for (long runMs : ScheduleCommand.nextRunsMs(row)) {
      out.line(
          "next run  "
              + Times.moment(runMs)
              + "  "
              + LOCAL.format(Instant.ofEpochMilli(runMs).atZone(zone)));
    }
  }
}
