package io.muster.rules.internal.scenario;

import io.muster.proto.GroupRow;
import io.muster.proto.GroupState;
import io.muster.proto.Job;
import io.muster.proto.JobPage;
import io.muster.proto.Reason;
import io.muster.proto.Schedule;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.rig.Rig;
import java.util.List;

/** The commands of a scenario file that only read. */
record Queries(Rig rig) {
  List<String> answer(String command, List<String> words) {
    GroupView view = rig.view();
    String subject = words.isEmpty() ? "" : words.get(0);
    return switch (command) {
      case "job" -> List.of(view.jobRow(subject).map(Queries::job).orElse("unknown"));
      case "why" -> List.of(view.explain(subject, rig.nowMs()).orElseThrow());
      case "pending" -> {
        String node = words.size() > 1 ? rig.names.did(words.get(1)) : "";
        yield ids(view.listings().pending(subject, node, new Pager("", 100)));
      }
      case "overdue" -> ids(view.listings().overdue(rig.nowMs(), new Pager("", 100)));
      case "buffered" ->
          view.listings().buffered(new Pager("", 100)).getOpsList().stream()
              .map(
                  op -> op.getOpId() + " waits for " + String.join(" ", op.getMissingParentsList()))
              .toList();
      case "version" -> List.of(Integer.toString(state().getGroup().getRulesVersion()));
      case "heads" -> List.of(Long.toString(state().getHeadCount()));
      case "clock" -> List.of(state().getHlc().getWallMs() + "." + state().getHlc().getLogical());
      case "time" -> List.of(Transcript.time(state().getLogTimeMs()));
      case "coordinator" ->
          List.of(
              state().getGroup().getCoordinator()
                  + ", quiet for "
                  + state().getCoordinatorQuietMs());
      case "routes" ->
          view.rows(RowNames.ROUTES, "", 100).getRowsList().stream()
              .map(GroupRow::getRoute)
              .map(
                  it ->
                      it.getKind() + " -> " + it.getRoute() + (it.getStalled() ? ", stalled" : ""))
              .toList();
      case "schedules" ->
          view.rows(RowNames.SCHEDULES, "", 100).getRowsList().stream()
              .map(Queries::schedule)
              .toList();
      case "names" ->
          view.rows(RowNames.MEMBERS, "", 100).getRowsList().stream()
              .map(GroupRow::getMember)
              .filter(it -> !it.getName().isEmpty())
              .map(it -> it.getName() + " is " + it.getDid())
              .sorted()
              .toList();
      case "files" ->
          view.listings().graphs(new Pager("", 100)).getGraphsList().stream()
              .map(it -> it.getGraphId() + " from " + it.getFile())
              .toList();
      case "reads" -> {
        Reader reader = view.reader(rig.names.did(subject), rig.nowMs());
        if (reader.refusal() != Reason.NONE) yield List.of(reader.refusal().name());
        yield words.stream()
            .skip(1)
            .filter(id -> reader.maySee(view.job(id).orElseThrow()))
            .toList();
      }
      default -> throw new IllegalArgumentException("no such command: " + command);
    };
  }

  private GroupState state() {
    return rig.view().state(rig.nowMs()).orElseThrow();
  }

  private static String schedule(GroupRow row) {
    Schedule schedule = row.getSchedule();
    String pause = schedule.hasPause() ? " paused by " + schedule.getPause().getAuthor() : "";
    return schedule.getScheduleId()
        + pause
        + " "
        + row.getNextRunsMsList().stream().map(Transcript::time).toList();
  }

  private static List<String> ids(JobPage page) {
    return page.getJobsList().stream().map(Job::getJobId).toList();
  }

  private static String job(Job job) {
    String holder = job.getClaimer().isEmpty() ? "" : " by " + job.getClaimer();
    return "%s%s, attempt %d, failures %d"
        .formatted(Transcript.word(job.getState()), holder, job.getAttempt(), job.getFailures());
  }
}
