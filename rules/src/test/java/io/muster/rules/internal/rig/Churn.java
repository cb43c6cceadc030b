package io.muster.rules.internal.rig;

import io.muster.proto.Job;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** Takes a group's jobs through all their states at random, until retention evicts them. */
public final class Churn {
  private final Rig rig;
  private final Random random;

  public Churn(Rig rig, long seed) {
    this.rig = rig.found("settings.job_retention_ms=10s settings.op_retention_ms=10s");
    this.random = new Random(seed);
  }

  /** Sends one op of several actions, some of which may be refused. */
  public void next() {
    List<String> actions = new ArrayList<>();
    for (int i = random.nextInt(30); i >= 0; i--) actions.add(action("job-" + random.nextInt(600)));
    rig.send("owner", String.join(";", actions));
    rig.pass(random.nextInt(200));
  }

  private String action(String id) {
    Job job = rig.view().jobRow(id).orElse(null);
    if (job == null) return "schedule_job job_id=" + id + " kind=k" + random.nextInt(3);
    String attempt = " job_id=" + id + " attempt=" + job.getAttempt();
    return switch (random.nextInt(8)) {
      case 0, 1 -> "claim_next kinds=* count=2 lease_duration_ms=8s";
      case 2, 3 -> "complete_job" + attempt;
      case 4 -> "fail_job" + attempt;
      case 5 -> "yield_work" + attempt;
      case 6 -> "cancel_job job_id=" + id;
      default -> "retry_job job_id=" + id;
    };
  }
}
