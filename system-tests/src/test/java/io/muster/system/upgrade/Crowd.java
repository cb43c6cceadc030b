package io.muster.system.upgrade;

import static java.util.stream.Collectors.joining;

import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Seeded traffic for the parts of dispatch that a small group never reaches: over a thousand
 * standing claims to pass over, nested and repeated patterns, reserved graphs, kinds of many dots
 * under routes and limits, and steps that spend all their grants or bytes.
 */
final class Crowd {
  private static final List<String> WORKERS = List.of("owner", "any", "ab", "b", "guest");

  private final TwinGroup group;
  private final Random random;
  private final List<Job> running = new ArrayList<>();
  private final List<Step> steps = new ArrayList<>();
  private int ids;

  Crowd(TwinGroup group, long seed) {
    this.group = group;
    this.random = new Random(seed);
  }

  /** Returns the steps of all rounds. */
  List<Step> run(int rounds) {
    send("owner", "create_group name=test settings.job_retention_ms=20s");
    send("owner", "create_context name=c open=true");
    for (String worker : WORKERS) admit(worker);
    send(pick(WORKERS), times(600, this::idleClaim));
    send("any", times(600, this::idleClaim));
    for (int round = 0; round < rounds; round++) {
      act();
      if (round % 100 == 50) spendABudget(round % 200 == 50);
      if (random.nextInt(4) == 0) group.catchUp(random.nextInt(1_500)).forEach(this::note);
    }
    return steps;
  }

  private void act() {
    String worker = pick(WORKERS);
    switch (random.nextInt(20)) {
      case 0, 1, 2, 3 -> send("owner", times(1 + random.nextInt(40), this::job));
      case 4, 5, 6, 7 -> send(worker, times(1 + random.nextInt(8), this::claim));
      case 8 -> send("owner", times(1 + random.nextInt(6), this::graph));
      case 9 -> send("owner", "route_kind kind=" + pattern() + sometimes(" route=@" + worker));
      case 10 ->
          send(
              "owner",
              "set_limit limit.scope=%s limit.name=%s limit.concurrency=%d limit.rate=%d limit.period_ms=%s"
                  .formatted(
                      pick(List.of("KIND", "KEY")),
                      pattern(),
                      random.nextInt(3),
                      random.nextInt(3),
                      pick(List.of("1s", "5s"))));
      case 11 ->
          send(
              worker,
              pick(List.of("join_context", "join_context", "leave_context")) + " context=c");
      case 12 -> {
        if (random.nextBoolean())
          send("owner", "remove_member member=@" + pick(List.of("ab", "b", "guest")));
        admit(worker);
      }
      case 13 -> send(worker, times(random.nextInt(1, 200), this::idleClaim));

      default -> finishSome();
    }
  }

  private void admit(String worker) {
    switch (worker) {
      case "any" -> send("owner", "add_member member=@any capabilities=all");
      case "guest" -> {
        group.rig.token("t", "any", "guest", "claim:" + prefixes() + ",complete", 60_000, "");
        send("guest", "join tokens=$t");
      }
      default ->
          send(
              "owner",
              "add_member member=@%s capabilities=claim:%s,claim:%s,complete"
                  .formatted(worker, prefixes(), prefixes()));
    }
  }

  /** More is ready, for standing claims of two keys, than one step may grant. */
  private void spendABudget(boolean ofGrants) {
    String kind = "z." + ids++;
    send("owner", "set_limit limit.name=*");
    send("owner", "route_kind kind=*");
    send("owner", "route_kind kind=z.* route=@nobody");
    if (ofGrants) {
      for (int op = 0; op < 6; op++)
        send(
            "owner",
            times(
                950,
                () ->
                    "schedule_job job_id=j%d kind=%s.%d"
                        .formatted(ids++, kind, random.nextInt(3))));
    } else {
      for (int op = 0; op < 14; op++)
        send(
            "owner",
            times(
                3,
                () ->
                    "schedule_job payload=x^250000 job_id=j%d kind=%s.%d"
                        .formatted(ids++, kind, random.nextInt(3))));
    }
    for (String claimer : List.of("any", "owner")) {
      send(
          claimer,
          "claim_next kinds=z.* count=%d wait_ms=1s lease_duration_ms=1h"
              .formatted(random.nextInt(3_000, 6_000)));
    }
    send("owner", "route_kind kind=z.*");
  }

  private void finishSome() {
    for (int i = 0; i < 5 && !running.isEmpty(); i++) {
      Job job = running.remove(random.nextInt(running.size()));
      String action = pick(List.of("complete_job", "complete_job", "yield_work", "fail_job"));
      send(
          group.rig.names.shorten(job.getClaimer()),
          action + " job_id=" + job.getJobId() + " attempt=" + job.getAttempt());
    }
  }

  private String job() {
    return "schedule_job job_id=j%d kind=%s priority=%d".formatted(ids++, kind(), random.nextInt(2))
        + sometimes(" key=" + kind())
        + sometimes(" context=c")
        + sometimes(" run_at_ms=" + (group.rig.nowMs() / 1_000 + 1) * 1_000);
  }

  private String graph() {
    return "schedule_graph graph_id=g%d reserved=true tasks=s:%s,t:%s"
            .formatted(random.nextInt(30), kind(), kind())
        + sometimes(" edges=s>t")
        + sometimes(" context=c");
  }

  private String claim() {
    String patterns =
        Stream.generate(this::pattern).limit(random.nextInt(1, 6)).collect(joining(","));
    return "claim_next claim_id=c%d kinds=%s count=%d wait_ms=%s lease_duration_ms=%s"
            .formatted(
                random.nextInt(40),
                patterns,
                random.nextInt(1, 20),
                pick(List.of("0", "3s", "1m", "1m")),
                pick(List.of("1s", "1m")))
        + sometimes(" graph_id=g" + random.nextInt(30));
  }

  /** A claim that stands in the way of others, since no such graph ever comes. */
  private String idleClaim() {
    return "claim_next claim_id=i%d kinds=*%s count=1 wait_ms=1h lease_duration_ms=1s graph_id=none%d"
        .formatted(ids++, sometimes(",a.*,*"), random.nextInt(3));
  }

  private String kind() {
    return Stream.generate(() -> pick(List.of("a", "a", "a", "b", "ab", "é", "")))
            .limit(random.nextInt(6))
            .map(part -> part + ".")
            .collect(joining())
        + pick(List.of("a", "b", "a."));
  }

  private String pattern() {
    String kind = kind();
    if (random.nextInt(4) == 0) return kind;
    return kind.substring(0, kind.lastIndexOf('.', random.nextInt(kind.length())) + 1) + "*";
  }

  private String prefixes() {
    return Stream.generate(this::kind)
        .limit(3)
        .map(kind -> kind.substring(0, 1 + random.nextInt(kind.length())))
        .collect(joining("|"));
  }

  private void send(String author, String actions) {
    note(group.send(author, actions));
  }

  private void note(Step step) {
    steps.add(step);
    Rig.jobs(step, JobChange.Cause.GRANTED).stream().limit(50).forEach(running::add);
  }

  private String sometimes(String text) {
    return random.nextInt(4) == 0 ? text : "";
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private static String times(int count, Supplier<String> action) {
    return Stream.generate(action).limit(count).collect(joining(";"));
  }
}
