package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.checkers.internal.Guarantees;
import io.muster.checkers.internal.Violation;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange.Cause;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What the log holds of one group of a fault run, checked against all that was told of it. */
final class GroupRecord {
  private final Client client;
  private final Map<Cause, Integer> logged = new EnumMap<>(Cause.class);
  private final Map<Cause, Integer> heard = new EnumMap<>(Cause.class);
  private final List<String> scheduledInLine = new ArrayList<>();
  private final List<String> completedInLine = new ArrayList<>();
  private final List<String> startedTwice = new ArrayList<>();
  private final List<Violation> violations;
  private boolean ordered;
  private int starts;
  private int setbacks;
  private long logTimeMs;

  /** The log goes first, so that the checkers need not keep what clients heard. */
  GroupRecord(Client client, Brokers brokers, Fleet fleet, Path heardFolder, long endMs)
      throws IOException {
    this.client = client;
    String groupId = client.groupId();
    Guarantees guarantees = client.guarantees;
    brokers.read(fleet.partitionOf(groupId, "muster.events"), this::take);
    HeardMessages.read(
        heardFolder,
        groupId,
        HeardMessages.EVENTS,
        Event.parser(),
        event -> {
          guarantees.saw(event);
          count(event, heard);
        });
    Set<String> started = new HashSet<>();
    HeardMessages.read(
        heardFolder,
        groupId,
        HeardMessages.GRANTS,
        Job.parser(),
        grant -> {
          String attempt = grant.getJobId() + "#" + grant.getAttempt();
          if (!started.add(attempt)) startedTwice.add(attempt);
          guarantees.saw("attempt " + grant.getAttempt(), groupId, grant);
          starts++;
        });
    violations = guarantees.finish(endMs);
  }

  List<Violation> violations() {
    return violations;
  }

  Map<Cause, Integer> logged() {
    return logged;
  }

  /** Returns how often log time went back. */
  int setbacks() {
    return setbacks;
  }

  void assertEachJobRanOnce() {
    int jobs = client.submitted();
    String group = client.groupId();
    assertThat(startedTwice).as("attempts that started twice in %s", group).isEmpty();
    assertThat(starts).as("attempts that started in %s", group).isGreaterThanOrEqualTo(jobs);
    assertThat(logged)
        .as("changes in the log of %s", group)
        .containsEntry(Cause.SCHEDULED, jobs)
        .containsEntry(Cause.COMPLETED, jobs);
    assertThat(heard)
        .as("changes heard on the streams of %s", group)
        .containsEntry(Cause.SCHEDULED, jobs)
        .containsKeys(Cause.GRANTED, Cause.COMPLETED);
    if (!ordered) return;
    assertThat(completedInLine)
        .as("the jobs of the ordered key in %s", group)
        .isNotEmpty()
        .isEqualTo(scheduledInLine);
  }

  private void take(byte[] bytes) {
    Event event = parse(bytes);
    if (!event.getGroupId().equals(client.groupId())) return;
    client.guarantees.event(bytes);
    count(event, logged);
    if (event.hasLink() && event.getLogTimeMs() > 0) {
      if (event.getLogTimeMs() < logTimeMs) setbacks++;
      logTimeMs = event.getLogTimeMs();
    }
    for (Change change : event.getChangesList()) {
      ordered |= change.getGroupRow().getLimit().getOrdered();
      Job job = change.getJob().getJob();
      if (!job.getKey().equals(Client.ORDERED_KEY)) continue;
      if (change.getJob().getCause() == Cause.SCHEDULED) scheduledInLine.add(job.getJobId());
      if (change.getJob().getCause() == Cause.COMPLETED) completedInLine.add(job.getJobId());
    }
  }

  private static void count(Event event, Map<Cause, Integer> causes) {
    for (Change change : event.getChangesList()) {
      if (change.getJob().getJob().getKind().equals(RecordingWorker.KIND))
        causes.merge(change.getJob().getCause(), 1, Integer::sum);
    }
  }

  private static Event parse(byte[] bytes) {
    try {
      return Event.parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      throw new AssertionError(e);
    }
  }
}
