package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.admit;
import static io.muster.system.service.Ops.claim;
import static io.muster.system.service.Ops.schedule;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * A group with one narrowed member. What that member may see is always the same. The seed decides
 * what else happens, all of it under names with "secret" in them. With seed 0 next to nothing does.
 */
final class NarrowedGroup {
  static final SigningKey READER = SigningKey.generate();
  private static final SigningKey PEER = SigningKey.generate();
  private static final SigningKey INSIDER = SigningKey.generate();
  private static final int HOUR_MS = 3_600_000;

  enum Narrowing {
    BY_KIND,
    BY_CONTEXT,
    BY_DELEGATION,
    WITHOUT_READ
  }

  final Http http;

  /** A query for each hidden thing. */
  final List<String> probes = new ArrayList<>();

  private final Ops ops;
  private final Narrowing narrowing;
  private final int seed;
  private final Random random;
  private int secrets;

  NarrowedGroup(int rulesVersion, Narrowing narrowing, int seed) {
    this.http = Http.withNewGroup(Shared.SERVICE, rulesVersion);
    this.ops = http.ops();
    this.narrowing = narrowing;
    this.seed = seed;
    this.random = new Random(seed);
    admitAll();
    for (String name : List.of("f", "p")) {
      hideSome();
      send(READER, schedule(name, "gpu." + name), schedule(name + "2", "gpu." + name));
      send(READER, graph(name + "-graph", "gpu.task", ""));
      send(READER, cron(name + "-cron", "gpu.cron", ""));
      hideSome();
      send(READER, claim("gpu." + name, 1, HOUR_MS), artifact(name), completeAndCache(name));
      buffer(READER, schedule(name + "3", "gpu.late"));
      send(PEER, schedule(name + "-peer", "gpu.peer"));
    }
    if (narrowing != Narrowing.BY_CONTEXT) runMixedGraphs();
    hideSome();
  }

  private void admitAll() {
    http.apply(action("create_context { name: 'vault' }"));
    http.apply(admit(PEER, "gpu."));
    http.apply(admit(INSIDER, ""));
    http.apply(action("join_context { context: 'vault' member: '%s' }", INSIDER.did()));
    Action.Builder gpu = admit(READER, "gpu.").toBuilder();
    if (narrowing == Narrowing.WITHOUT_READ) gpu.getAddMemberBuilder().removeCapabilities(0);
    http.applied(
        switch (narrowing) {
          case BY_KIND, WITHOUT_READ -> ops.byOwner(gpu.build());
          case BY_CONTEXT -> ops.byOwner(admit(READER, ""));
          case BY_DELEGATION -> ops.by(READER, ops.join(ops.owner(), READER, "gpu."));
        });
  }

  /** In each, {@code last} comes after {@code open} and after some tasks of a hidden kind. */
  private void runMixedGraphs() {
    for (String id : List.of("blocked", "skipped")) {
      StringBuilder hidden = new StringBuilder();
      for (int i = 0; i < (seed == 0 ? 1 : 3); i++) {
        hidden.append(
            "tasks { name: '%1$s' kind: 'cpu.%2$s' } edges { from: '%1$s' to: 'last' } "
                .formatted("a-secret-" + seed + i, id));
      }
      http.apply(
          action(
              "schedule_graph { graph_id: '%s' input: 'secret %d' %s"
                  + " tasks { name: 'open' kind: 'gpu.open' } tasks { name: 'last' kind: 'gpu.last' }"
                  + " edges { from: 'open' to: 'last' } }",
              id, seed, hidden));
    }
    send(PEER, claim("gpu.open", 2, HOUR_MS));
    send(
        seed == 0 ? ops.owner() : INSIDER,
        claim("cpu.skipped", 3, HOUR_MS),
        action("fail_job { job_id: 'skipped/a-secret-%d0' attempt: 1 }", seed));
  }

  private void hideSome() {
    if (seed == 0) return;
    String id = "azgq".charAt(secrets % 4) + "-secret-" + secrets++ + "x".repeat(random.nextInt(9));
    boolean inVault = narrowing == Narrowing.BY_CONTEXT || random.nextBoolean();
    String context = inVault ? "vault" : "";
    String kind = (inVault || narrowing == Narrowing.WITHOUT_READ ? "gpu." : "") + id;
    for (int i = random.nextInt(3) + 2; i >= 0; i--) {
      String jobId = i == 0 ? id : id + i;
      send(
          INSIDER,
          action(
              "schedule_job { job_id: '%s' kind: '%s' context: '%s' priority: %d }",
              jobId, kind, context, -i));
    }
    String opId = send(INSIDER, claim(kind, 2, HOUR_MS), artifact(id), completeAndCache(id));
    send(INSIDER, graph(id, kind, context));
    if (narrowing != Narrowing.BY_CONTEXT)
      http.apply(action("record_derivation { name: '%s' }", id));
    send(INSIDER, cron(id, kind, context));
    send(
        INSIDER,
        action("claim_next { kinds: '%s.no' count: 1 lease_duration_ms: 9 wait_ms: 1 }", kind));
    buffer(INSIDER, action("cancel_job { job_id: '%s1' }", id));
    for (String route :
        List.of(
            "/job",
            "/job/why",
            "/job/log",
            "/job/timeline",
            "/artifact",
            "/graph",
            "/graph/tasks")) {
      probes.add(route + "?id=" + id);
    }
    probes.add("/graph/parents?job=" + id + "/b");
    probes.add("/cache?kind=" + kind + "&context=" + context + "&key=" + id);
    probes.add("/receipt?id=" + opId);
    probes.add("/jobs?limit=1&kind=" + kind);
    probes.add("/pending?limit=1&kind=" + kind);
  }

  private String send(SigningKey author, Action... actions) {
    return http.applied(ops.by(author, actions)).getOpId();
  }

  private void buffer(SigningKey author, Action action) {
    VerifiedOp neverSent = ops.by(author, Ops.noop());
    http.receipt(ops.after(neverSent.id(), author, action), "?wait=first");
  }

  private static Action graph(String id, String kind, String context) {
    return action(
        "schedule_graph { graph_id: '%s' context: '%s' priority: -9 tasks { name: 'a' kind: '%s' }"
            + " tasks { name: 'b' kind: '%3$s' } edges { from: 'a' to: 'b' } }",
        id, context, kind);
  }

  private static Action cron(String id, String kind, String context) {
    return action(
        "set_schedule { schedule { schedule_id: '%s' kind: '%s' context: '%s' cron: '0 0 29 2 *' } }",
        id, kind, context);
  }

  private static Action artifact(String jobId) {
    return action(
        "create_artifact { artifact_id: '%1$s' type: 't' hash: '%2$s' source_job: '%1$s' attempt: 1 }",
        jobId, "h".repeat(32));
  }

  private static Action completeAndCache(String jobId) {
    return action("complete_job { job_id: '%1$s' attempt: 1 cache_key: '%1$s' }", jobId);
  }
}
