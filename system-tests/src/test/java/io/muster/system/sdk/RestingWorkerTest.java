package io.muster.system.sdk;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.LoggedEvent;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.rules.internal.Capabilities;
import java.time.Duration;
import java.util.Iterator;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

class RestingWorkerTest extends SdkTest {
  @Test
  void inALargeGroupAnIdleWorkerFallsSilent_andAJobCallsIt() {
    for (int i = 0; i < 105; i++) {
      SigningKey key = SigningKey.generate();
      owner().admin().addMember(key.did(), Capabilities.ALL);
      group.connect(key).worker().handle("other", job -> null).lease(Duration.ofHours(1)).start();
    }
    try (EventStream log = owner().events(EventQuery.fromNow().view(EventQuery.View.AUDIT))) {
      Iterator<LoggedEvent> entries = log.iterator();
      owner().worker().handle("k", job -> bytes("done")).lease(Duration.ofSeconds(3)).start();
      Predicate<Action> rests =
          action ->
              action.getClaimNext().getKindsList().contains("k")
                  && action.getClaimNext().getRestMs() > 0;
      skipTo(entries, rests);
      skipTo(entries, Action::hasTick);

      Job job = owner().submit("k", bytes("")).finished().join();

      assertThat(job.getAttempt()).isEqualTo(1);
      Event submitted = skipTo(entries, Action::hasScheduleJob);
      assertThat(submitted.getChangesList()).anyMatch(change -> change.hasClaimEnded());
    }
  }

  private static Event skipTo(Iterator<LoggedEvent> entries, Predicate<Action> wanted) {
    while (true) {
      Event event = entries.next().event();
      if (!event.hasLink()) continue;
      VerifiedOp op = VerifiedOp.trusted(event.getLink().getOp());
      if (op.op().getActionsList().stream().anyMatch(wanted)) return event;
    }
  }
}
