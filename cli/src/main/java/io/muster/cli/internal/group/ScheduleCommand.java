package io.muster.cli.internal.group;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.job.JobOptions;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.GroupRow;
import io.muster.proto.LeftOutRun;
import io.muster.proto.Schedule;
import io.muster.rules.internal.RowNames;
import java.time.ZoneId;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "schedule",
    description = "Run jobs on a cron schedule.",
    footer = "muster schedule set nightly report --cron '0 2 * * *' --zone Europe/Berlin",
    subcommands = {
      ScheduleCommand.Put.class,
      ScheduleCommand.Delete.class,
      ScheduleCommand.ListAll.class
    })
public final class ScheduleCommand {
  private static final String ID = "The schedule's id.";

  @Command(
      name = "set",
      description = "Create or replace a schedule.",
      footer = "muster schedule set nightly report --cron '0 2 * * *' --zone Europe/Berlin")
  static final class Put implements Subcommand {
    @Parameters(index = "0", paramLabel = "ID", description = ID)
    String id = "";

    @Parameters(index = "1", paramLabel = "KIND", description = "The kind of each run's job.")
    String kind = "";

    @Option(
        names = "--cron",
        required = true,
        paramLabel = "CRON",
        description = "Five fields from minute to day of week, or six with seconds first.")
    String cron = "";

    @Option(names = "--zone", paramLabel = "ZONE", description = "The time zone. Default: UTC.")
    ZoneId zone = ZoneId.of("UTC");

    @Mixin JobOptions job = new JobOptions();

    @Override
    public void run(Invocation invocation) {
      JobRequest request = job.request(kind, invocation);

      try (Muster muster = invocation.connect()) {
        invocation.out().result(muster.admin().schedule(id, cron, zone, request), "set " + id);
      }
    }
  }

  @Command(
      name = "delete",
      description = "Delete a schedule. Jobs that it has made stay.",
      footer = "muster schedule delete nightly")
  static final class Delete extends GroupChange {
    @Parameters(paramLabel = "ID", description = ID)
    String id = "";

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      action.getDeleteScheduleBuilder().setScheduleId(id);
      return new Change(action, "deleted " + id);
    }
  }

  @Command(name = "list", description = "List the schedules.", footer = "muster schedule list")
  static final class ListAll extends RowListing {
    ListAll() {
      super(
          RowNames.SCHEDULES, "no schedules", "ID", "KIND", "CRON", "ZONE", "NEXT RUN", "LEFT OUT");
    }

    @Override
    void add(Listing table, GroupRow row) {
      Schedule schedule = row.getSchedule();
      JsonObject object = Output.toJsonObject(schedule.toBuilder().clearOffsets());
      if (row.hasLeftOutRun()) object.add("leftOutRun", Output.toJsonObject(row.getLeftOutRun()));
      table.row(
          object,
          schedule.getScheduleId(),
          schedule.getKind(),
          schedule.getCron(),
          schedule.getTimeZone().isEmpty() ? "UTC" : schedule.getTimeZone(),
          Times.moment(schedule.getNextRunMs()),
          row.hasLeftOutRun() ? describe(row.getLeftOutRun()) : "");
    }

    private static String describe(LeftOutRun latest) {
      return "%s, last at %s: %s"
          .formatted(
              Output.count(latest.getCount(), "run"),
              Times.moment(latest.getDueMs()),
              latest.getRefusal().getDetail());
    }
  }
}
