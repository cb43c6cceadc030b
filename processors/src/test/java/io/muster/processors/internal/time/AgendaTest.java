package io.muster.processors.internal.time;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.rules.internal.state.Head;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class AgendaTest {
  private static final long HEARTBEAT_MS = 30_000;
  private static final Head IDLE = Head.newBuilder().setFounded(true).setSequence(1).build();

  private final Agenda agenda = new Agenda(HEARTBEAT_MS);

  @Test
  void groupsDueInTheSameMillisecondAllGetATurn() {
    Head due = IDLE.toBuilder().setNextTimerMs(5).build();
    for (String group : List.of("a", "b", "c")) agenda.file(agenda.update(group, due, 0));
    assertThat(agenda.due(4)).isNull();

    List<String> served = new ArrayList<>();
    for (GroupTimes group = agenda.due(5); group != null; group = agenda.due(5)) {
      served.add(group.groupId());
      group.choresSent(5);
      agenda.file(group);
    }

    assertThat(served).containsExactly("a", "b", "c");
    assertThat(agenda.nextMs()).as("when a lost chore is sent again").isEqualTo(1_005);
  }

  @Test
  void heartbeatsThinOutWhileNothingChanges() {
    GroupTimes group = agenda.update("g", IDLE, 0);
    List<Long> gapsInSeconds = new ArrayList<>();
    long nowMs = 0;
    for (int i = 0; i < 8; i++) {
      gapsInSeconds.add((group.beatMs() - nowMs) / 1_000);
      nowMs = group.beatMs();
      group.beatSent(nowMs);
    }
    assertThat(gapsInSeconds).containsExactly(30L, 30L, 60L, 120L, 240L, 480L, 600L, 600L);

    agenda.update("g", IDLE.toBuilder().setSequence(2).build(), nowMs);
    assertThat(group.beatMs()).isEqualTo(nowMs + HEARTBEAT_MS);
  }

  @Test
  void anUnfoundedGroupCountsOnlyWhileOpsWaitForIt() {
    Head unfounded = Head.newBuilder().setSequence(1).build();
    agenda.file(agenda.update("g", unfounded.toBuilder().setBufferedOps(1).build(), 0));
    assertThat(agenda.unfoundedGroups()).isEqualTo(1);
    assertThat(agenda.nextMs()).as("it has no heartbeat").isEqualTo(Long.MAX_VALUE);

    agenda.file(agenda.update("g", unfounded, 0));
    assertThat(agenda.unfoundedGroups()).isZero();
    assertThat(agenda.heads()).isEmpty();
  }
}
