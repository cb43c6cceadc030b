package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.admit;
import static io.muster.system.service.Ops.claim;
import static io.muster.system.service.Ops.noop;
import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Reason;
import io.muster.testkit.TestBroker;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(Shared.class)
class EventStreamTest {
  private static final String LIVE = "?from=end&follow=true";

  private final Http http = Http.withNewGroup(Shared.SERVICE);
  private final Ops ops = http.ops();
  private final SigningKey owner = ops.owner();
  private final SigningKey member = SigningKey.generate();

  @Test
  void aFollowerGetsThePastThenThePresentAndResumesAtItsCursor() throws Exception {
    http.apply(schedule("past", "k"));
    String cursor;
    try (Frames frames = http.stream(owner, "?follow=true")) {
      http.apply(schedule("present", "k"));
      assertThat(Frames.changedJobs(frames.until(Frames.changing("present"))))
          .containsExactly("past", "present");
      cursor = frames.cursor();
    }
    http.apply(schedule("later", "k"));
    try (Frames frames = http.stream(owner, "?cursor=" + cursor)) {
      assertThat(Frames.changedJobs(frames.rest())).containsExactly("later");
    }
  }

  @Test
  void aStreamFollowsChangesToItsReadersRightsAndEndsOnRemoval() throws Exception {
    http.apply(admit(member, "gpu."));
    try (Frames frames = http.stream(member, LIVE)) {
      http.apply(schedule("hidden", "cpu"), schedule("first", "gpu.a"));
      assertThat(Frames.changedJobs(frames.until(Frames.changing("first"))))
          .containsExactly("first");

      http.apply(admit(member, "cpu"));
      http.apply(schedule("hidden-now", "gpu.a"), schedule("second", "cpu"));
      assertThat(Frames.changedJobs(frames.until(Frames.changing("second"))))
          .containsExactly("second");

      http.apply(action("remove_member { member: '%s' }", member.did()));
      http.apply(schedule("too-late", "cpu"));
      assertThat(Frames.changedJobs(frames.rest())).isEmpty();
    }
    assertThat(Http.problem(http.read(member, "/events"), 403).getCode()).isEqualTo("NOT_A_MEMBER");
    assertThat(Http.problem(http.read(member, "/jobs"), 403).getCode()).isEqualTo("NOT_A_MEMBER");
    assertThat(http.receipt(ops.by(member, noop()), "").getReason()).isEqualTo(Reason.NOT_A_MEMBER);
  }

  @Test
  void nothingFromAnAbortedTransactionIsShown() throws Exception {
    Job job = Job.newBuilder().setJobId("taken-back").setKind("k").build();
    Change grant =
        Change.newBuilder()
            .setJob(JobChange.newBuilder().setCause(JobChange.Cause.GRANTED).setJob(job))
            .build();
    byte[] event = Event.newBuilder().setSequence(1).addChanges(grant).build().toByteArray();
    Map<String, Object> settings =
        Map.of(
            "bootstrap.servers",
            TestBroker.shared().bootstrapServers(),
            "transactional.id",
            ops.groupId());
    try (Frames live = http.stream(owner, LIVE);
        var crashing =
            new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer())) {
      crashing.initTransactions();
      crashing.beginTransaction();
      crashing
          .send(
              new ProducerRecord<>(
                  new Topics(Shared.SERVICE.topicPrefix()).events(),
                  Topics.key(ops.groupId()),
                  event))
          .get();
      crashing.abortTransaction();
      http.apply(schedule("kept", "k"));

      assertThat(Frames.changedJobs(live.until(Frames.changing("kept")))).containsExactly("kept");
    }
    try (Frames past = http.stream(owner, "")) {
      assertThat(Frames.changedJobs(past.rest())).containsExactly("kept");
    }
  }

  @Test
  void theOwnViewHoldsGrantsAndNoOneElsesJobs() throws Exception {
    http.apply(admit(member, ""));
    try (Frames frames = http.stream(member, LIVE + "&view=own")) {
      http.apply(schedule("theirs", "other"), schedule("mine", "k", 10));
      http.applied(ops.by(member, claim("k", 1, 600_000)));

      List<Event> events = frames.until(Frames.changing("mine"));
      assertThat(events).hasSize(1);
      assertThat(events.get(0).getChanges(0).getJob().getJob().getPayload().size()).isEqualTo(10);
    }
  }

  @Test
  void theAuditViewStartsAfterAnySequence() throws Exception {
    List<VerifiedOp> many =
        Stream.generate(() -> ops.byOwner(action("tick {}"))).limit(2_500).toList();
    try (Kafka kafka = new Kafka(new Topics(Shared.SERVICE.topicPrefix()))) {
      kafka.publish(many);
    }
    long last = http.apply(noop()).getSequence();

    for (long after : List.of(0L, 1L, 1_250L, last - 1, last)) {
      try (Frames frames = http.stream(owner, "?view=audit&after=" + after)) {
        assertThat(frames.rest().stream().filter(Event::hasLink).map(Event::getSequence))
            .containsExactlyElementsOf(LongStream.rangeClosed(after + 1, last).boxed().toList());
      }
    }
  }

  @Test
  @Tag("full")
  void aSlowSubscriberIsCutOffAndResumesWithNothingMissed() throws Exception {
    List<String> jobs = IntStream.range(0, 120).mapToObj(i -> "j" + i).toList();
    List<Event> seen = new ArrayList<>();
    String cursor;
    try (Frames unread = http.stream(owner, LIVE + "&view=audit")) {
      for (int i = 0; i < jobs.size(); i += 3) {
        http.apply(
            jobs.subList(i, i + 3).stream()
                .map(id -> schedule(id, "k", 256 << 10))
                .toArray(Action[]::new));
      }
      try {
        unread.until(event -> seen.add(event) && Frames.changing("j119").test(event));
      } catch (IOException brokenOff) {
        // On a slow machine the server's write times out before the buffer has run over.
      }
      cursor = unread.cursor();
    }
    assertThat(Frames.changedJobs(seen)).doesNotContain("j119");

    try (Frames resumed = http.stream(owner, "?view=audit&follow=true&cursor=" + cursor)) {
      seen.addAll(resumed.until(Frames.changing("j119")));
    }
    assertThat(Frames.changedJobs(seen)).isEqualTo(jobs);
    assertThat(seen.stream().filter(Event::hasLink).map(Event::getSequence))
        .doesNotHaveDuplicates();
  }
}
