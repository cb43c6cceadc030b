package io.muster.server.internal.events;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.TextFormat;
import io.muster.proto.Event;
import java.util.Set;
import org.junit.jupiter.api.Test;

class StandingWatchTest {
  private final StandingWatch watch = new StandingWatch();

  @Test
  void whatAMemberCanChangePutsOnlyItsSubjectAtRisk() throws Exception {
    assertThat(atRisk("group_row { delegation { audience: 'a' state: REVOKED } }"))
        .containsOnly("a");
    assertThat(atRisk("group_row_removed { member { did: 'b' } }")).containsOnly("b");
    assertThat(atRisk("group_row_removed { schedule { schedule_id: 's' } }")).isEmpty();
    assertThat(atRisk("group_row_removed { context_member { member: 'a' } }")).isEmpty();
    assertThat(atRisk("group_row { group { owner: 'a' } }")).isEmpty();
  }

  @Test
  void everyKeyIsAtRiskWhenOnlyListedOnesBeginToBeAdmitted() throws Exception {
    String closed = "group_row { group { owner: 'a' settings { allow_list_only: true } } }";

    assertThat(atRisk(closed)).containsOnly("a", "b", "c");
    assertThat(atRisk(closed)).isEmpty();
    assertThat(atRisk(closed.replace("'a'", "'b'"))).as("the old owner was exempt").contains("a");
    assertThat(atRisk("group_row_removed { key_listing { did: 'c' } }")).containsOnly("c");
  }

  private Set<String> atRisk(String change) throws TextFormat.ParseException {
    Event event = TextFormat.parse("changes { " + change + " }", Event.class);
    return watch.atRisk(event, Set.of("a", "b", "c"));
  }
}
