package io.muster.checkers.internal.simulation;

import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** Producers and workers. Workers prefetch, act late, act twice, and often never come back. */
final class JobTraffic {
  static final String WORKERS = "w1 w1 w2 w2 w3 w3 ann guest1 guest2";
  static final String KINDS = "cpu gpu.small gpu.large mail";
  static final String SPARE_CLAIM = "ahead";

  private final Rig rig;
  private final Dice dice;
  private final List<Job> grants = new ArrayList<>();
  private final List<Job> untouched = new ArrayList<>();
  private int rivalClaims;
  private int jobs;
  private int graphs;

  JobTraffic(Rig rig, Dice dice) {
    this.rig = rig;
    this.dice = dice;
  }

  void hear(Step step) {
    for (Job job : Rig.jobs(step, JobChange.Cause.GRANTED)) {
      grants.add(job);
      if (!dice.oneIn(6)) untouched.add(job);
    }
  }

  Request next() {
    int roll = dice.between(0, 99);
    if (rivalClaims > 0) {
      rivalClaims--;
      return new Request(dice.word(WORKERS), claimLatest());
    }
    if (dice.oneIn(40)) {
      rivalClaims = 2;
      String job = "schedule_job job_id=" + id(jobs++) + " kind=" + dice.word(KINDS);
      return new Request("ann", job + "; " + claimLatest());
    }
    if (roll < 60 && !untouched.isEmpty()) return work(untouched.remove(untouched.size() - 1));
    if (roll < 15 && !grants.isEmpty()) return work(dice.recent(grants, dice.oneIn(5) ? 40 : 8));
    if (dice.oneIn(20)) {
      return new Request(
          dice.word("owner ann"),
          "claim_next kinds=* count=3 lease_duration_ms=1s wait_ms=2s graph_id=" + someGraph());
    }
    if (roll % 2 == 0) return new Request(dice.word(WORKERS), claim());
    String actions = produce();
    while (dice.oneIn(3)) actions += "; " + produce();
    return new Request(
        dice.word("owner owner owner owner ann ann ben w1 guest1 stranger"), actions);
  }

  private String condition() {
    boolean known = rig.view().head().orElseThrow().getVersion() > 1;
    return known && jobs % 3 == 0 ? " only_if.states=PENDING" : "";
  }

  private String produce() {
    if (dice.oneIn(isInVersion1() ? 100 : 5)) return named();
    return switch (dice.between(0, 15)) {
      case 0 -> "cancel_job job_id=" + someJob() + condition();
      case 1, 2 -> "retry_job job_id=" + id(dice.between(Math.max(0, jobs - 40), jobs));
      case 3 -> graph();
      case 4 -> dice.word("cancel_graph retry_graph retry_graph") + " graph_id=" + someGraph();
      case 5 -> "schedule_job job_id=%s kind=cpu".formatted(id(dice.between(0, jobs)));
      case 6 -> "record_derivation name=d";
      default ->
          "schedule_job job_id=%s kind=%s priority=%d context=%s key=%s"
                  .formatted(
                      id(jobs++),
                      dice.word(KINDS),
                      dice.between(-1, 1),
                      context(),
                      dice.word("_ _ a b"))
              + retry()
              + dice.sometimes(9, "payload=x^600")
              + dice.sometimes(6, "run_at_ms=" + (rig.nowMs() + dice.between(0, 3_000)))
              + dice.sometimes(6, "deadline_ms=" + (rig.nowMs() + dice.between(0, 5_000)));
    };
  }

  private String named() {
    if (dice.oneIn(4)) return "skip_job job_id=" + id(dice.between(Math.max(0, jobs - 20), jobs));
    return "schedule_job job_id=%s kind=mail key=%s %s=n"
            .formatted(id(jobs++), dice.word("_ b"), dice.word("unique debounce debounce"))
        + retry()
        + dice.sometimes(2, "run_at_ms=" + (rig.nowMs() + dice.between(0, 500)));
  }

  private boolean isInVersion1() {
    return rig.view().head().orElseThrow().getVersion() == 1;
  }

  private String graph() {
    StringJoiner tasks = new StringJoiner(",");
    StringJoiner edges = new StringJoiner(",");
    for (int task = dice.between(0, 4); task >= 0; task--) {
      tasks.add("t" + task + ":" + dice.word(KINDS));
      for (int parent = 0; parent < task; parent++) {
        if (dice.oneIn(2)) edges.add("t" + parent + ">t" + task);
      }
    }
    return "schedule_graph graph_id=g%d policy=%s context=%s tasks=%s edges=%s"
            .formatted(graphs++, dice.word("EAGER STAGED"), context(), tasks, edges)
        + retry()
        + dice.sometimes(3, "reserved=true")
        + dice.sometimes(2, "input=i")
        + dice.sometimes(12, "part_count=2");
  }

  private String claimLatest() {
    return "claim_work lease_duration_ms=1s job_id=" + id(jobs - 1);
  }

  /** A worker prefetches with its standing claim or without, and seldom where that is refused. */
  private String claim() {
    if (dice.oneIn(12)) return "claim_next claim_id=standing";
    String wanted =
        "claim_next kinds=%s lease_duration_ms=%d"
            .formatted(dice.word("* * gpu.* cpu,mail gpu.small"), dice.between(100, 2_000));
    String standing =
        wanted
            + " claim_id=standing count=%d wait_ms=%d"
                .formatted(dice.between(1, 3), dice.between(0, 2_000));
    int odds = isInVersion1() ? 30 : 2;
    if (dice.oneIn(2 * odds)) standing += " rest_ms=" + dice.between(1, 5_000);
    if (dice.oneIn(4 * odds)) standing += " call_first=true";
    if (!dice.oneIn(odds)) return standing;
    String spare = wanted + " spare=true claim_id=" + SPARE_CLAIM + " count=" + dice.between(1, 6);
    return dice.oneIn(3) ? standing + "; " + spare : spare;
  }

  private Request work(Job job) {
    String lease = " job_id=" + job.getJobId() + " attempt=" + job.getAttempt();
    String artifact = job.getJobId() + "-out";
    String actions =
        switch (dice.between(0, 11)) {
          case 0, 1 -> "fail_job" + lease + " retryable=" + !dice.oneIn(4);
          case 2, 3 -> "yield_work" + lease;
          case 4, 5 -> "claim_work" + lease + " lease_duration_ms=1s";
          case 6 -> "report_progress" + lease + " progress.percent=50";
          case 7 -> "expire_work" + lease;
          case 8 ->
              "create_artifact artifact_id=%s type=t hash=h%s; complete_job%s output_artifacts=%s"
                  .formatted(artifact, lease.replace("job_id", "source_job"), lease, artifact);
          case 9 -> "complete_job" + lease + " cache_key=c from_cache=" + dice.oneIn(2);
          default -> "complete_job" + lease + dice.sometimes(5, "result=y^600");
        };
    String author = dice.oneIn(12) ? dice.word(WORKERS) : rig.names.shorten(job.getClaimer());
    return new Request(author, actions);
  }

  private String retry() {
    return " retry.max_attempts=" + dice.between(1, 4) + " retry.backoff_ms=200";
  }

  private String context() {
    return dice.word("_ _ _ _ _ lab vault");
  }

  private String someJob() {
    if (dice.oneIn(3)) return someGraph() + "/t" + dice.between(0, 2);
    return id(dice.between(Math.max(0, jobs - 10), jobs));
  }

  /** Every other id has the length of the SDK's, for which the rules take a shortcut. */
  private static String id(int number) {
    return (number % 2 == 0 ? "j%027d" : "j%d").formatted(number);
  }

  private String someGraph() {
    return "g" + dice.between(Math.max(0, graphs - 4), graphs);
  }
}
