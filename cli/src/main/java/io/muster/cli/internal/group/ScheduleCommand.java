package io.muster.cli.internal.group;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.KeyNames;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.client.GroupAdmin;
import io.muster.client.Muster;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.GroupRow;
import io.muster.proto.LeftOutRun;
import io.muster.proto.Pause;
import io.muster.proto.Receipt;
import io.muster.proto.Schedule;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.roster.RunIds;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "schedule",
    description = "Run jobs on a cron schedule.",
    footer = "muster schedule set nightly report --cron '0 2 * * *' --zone Europe/Berlin",
    subcommands = {
      ScheduleSetCommand.class,
      ScheduleCommand.RunNow.class,
      ScheduleCommand.Stop.class,
      ScheduleCommand.GoOn.class,
      ScheduleCommand.Delete.class,
      ScheduleCommand.ListAll.class
    })
public final class ScheduleCommand {
  static final String ID = "The schedule's id.";

  static String describe(Pause pause, KeyNames names) {
    return "paused by "
        + names.show(pause.getAuthor())
        + " since "
        + Times.moment(pause.getSinceMs());
  }

  /** A service of release 0.1.0 gives only the first. */
  static List<Long> nextRunsMs(GroupRow row) {
    long firstMs = row.getSchedule().getNextRunMs();
    return row.getNextRunsMsCount() == 0 && firstMs != 0
        ? List.of(firstMs)
        : row.getNextRunsMsList();
  }

  static JsonArray nextRuns(GroupRow row) {
    JsonArray runs = new JsonArray();
    nextRunsMs(row).forEach(runMs -> runs.add(runMs.toString()));
    return runs;
  }

  @Command(
      name = "run",
      description = "Submit one run now, as this key's job, and print its id. It may be paused.",
      footer = "muster schedule run nightly")
  static final class RunNow extends GroupChange {
    @Parameters(paramLabel = "ID", description = ID)
    String id = "";

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      action.getRunScheduleBuilder().setScheduleId(id);
      return new Change(action, "a run of " + id);
    }

    @Override
    void apply(Invocation invocation, Muster muster, GroupAdmin admin, Change change) {
      Receipt receipt = admin.apply(change.action().build());
      String jobId = RunIds.byHand(id, receipt).orElse(null);
      if (jobId == null) {
        invocation.out().result(receipt, change.done());
        return;
      }
      JsonObject object = Output.toJsonObject(receipt);
      object.addProperty("jobId", jobId);
      invocation.out().result(object, jobId);
    }
  }

  @Command(
      name = "pause",
      description = "Stop a schedule's timed runs. Jobs that it has made go on.",
      footer = "muster schedule pause nightly")
  static final class Stop extends GroupChange {
    @Parameters(paramLabel = "ID", description = ID)
    String id = "";

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      action.getPauseScheduleBuilder().setScheduleId(id);
      return new Change(action, "paused " + id);
    }
  }

  @Command(
      name = "resume",
      description = "Let a schedule go on from now, without the runs that it missed.",
      footer = "muster schedule resume nightly")
  static final class GoOn extends GroupChange {
    @Parameters(paramLabel = "ID", description = ID)
    String id = "";

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      action.getResumeScheduleBuilder().setScheduleId(id);
      return new Change(action, "resumed " + id);
    }

    @Override
    void apply(Invocation invocation, Muster muster, GroupAdmin admin, Change change) {
      // A key that may only pause does not see the row, so its absence says nothing.
      boolean running =
          RowLookup.has(
                  invocation, muster, RowNames.SCHEDULES + id, row -> !row.getSchedule().hasPause())
              .orElse(false);
      super.apply(
          invocation,
          muster,
          admin,
          running ? new Change(change.action(), id + " was not paused") : change);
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

  @Command(
      name = "list",
      description = "List the schedules with their next runs.",
      footer = "muster schedule list")
  static final class ListAll extends RowListing {
    ListAll() {
      super(
          RowNames.SCHEDULES,
          "no schedules",
          "ID",
          "KIND",
          "CRON",
          "ZONE",
          "NEXT RUNS",
          "OVERLAP",
          "LEFT OUT");
    }

    @Override
    void add(Listing table, GroupRow row) {
      Schedule schedule = row.getSchedule();
      JsonObject object = Output.toJsonObject(schedule.toBuilder().clearOffsets());
      object.add("nextRunsMs", nextRuns(row));
      if (row.hasLeftOutRun()) object.add("leftOutRun", Output.toJsonObject(row.getLeftOutRun()));
      table.row(
          object,
          schedule.getScheduleId(),
          schedule.getKind(),
          schedule.getCron(),
          schedule.getTimeZone().isEmpty() ? "UTC" : schedule.getTimeZone(),
          future(row, table.names()),
          Output.word(schedule.getOverlap()),
          row.hasLeftOutRun() ? table.names().in(leftOut(row.getLeftOutRun())) : "");
    }

    private static String future(GroupRow row, KeyNames names) {
      if (row.getSchedule().hasPause()) return describe(row.getSchedule().getPause(), names);
      List<String> runs = nextRunsMs(row).stream().map(Times::moment).toList();
      return runs.isEmpty() ? "none" : String.join(" ", runs);
    }

    private static String leftOut(LeftOutRun latest) {
      return "%s, last at %s: %s"
          .formatted(
              Output.count(latest.getCount(), "run"),
              Times.moment(latest.getDueMs()),
              latest.getRefusal().getDetail());
    }
  }
}
