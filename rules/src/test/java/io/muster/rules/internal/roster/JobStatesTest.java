package io.muster.rules.internal.roster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.muster.proto.Job;
import io.muster.proto.Job.State;
import io.muster.proto.JobChange;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.group.UncitedOps;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.OpenGroup;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class JobStatesTest {
  private static final Pattern STATE = Pattern.compile("`([A-Z]+)`");

  @Test
  void theChangesAllowedAreThoseOfTheTableInTheDocs() throws IOException {
    String section = Files.readString(Path.of("../docs/jobs.md")).split("## ", -1)[1];
    Map<State, List<State>> documented = new EnumMap<>(State.class);
    for (String row : section.lines().filter(line -> line.startsWith("| `")).toList()) {
      String[] cells = row.split("\\|", -1);
      states(cells[1]).forEach(from -> documented.put(from, states(cells[3])));
    }

    assertThat(documented).hasSize(State.getDescriptor().getValues().size() - 1);
    documented.forEach(
        (from, to) -> assertThat(JobStates.after(from)).containsExactlyInAnyOrderElementsOf(to));
  }

  @Test
  void anyOtherChangeIsCaughtWhereJobsAreWritten() {
    MemoryStore store = new MemoryStore();
    Rig rig = new Rig(store).found("");
    rig.given("owner", "schedule_job job_id=j kind=k");
    OpenGroup open = new OpenGroup(store, rig.groupId);
    Jobs jobs =
        new Jobs(
            open,
            null,
            null,
            null,
            null,
            null,
            new KeyLines(open, new GroupRows(open, new UncitedOps(open))),
            new JobNames(open.writeSet()));
    JobRecord record = jobs.require("j");
    Job.Builder completed = jobs.finished(record.getJob(), State.COMPLETED);

    assertThatIllegalStateException()
        .isThrownBy(() -> jobs.change(record, completed, JobChange.newBuilder()))
        .withMessage("job j cannot go from PENDING to COMPLETED");
  }

  private static List<State> states(String cell) {
    return STATE.matcher(cell).results().map(match -> State.valueOf(match.group(1))).toList();
  }
}
