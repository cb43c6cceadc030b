package io.muster.system.graphs;

import static io.muster.system.graphs.Project.states;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.client.GraphPlan;
import io.muster.client.Muster;
import io.muster.client.Rights;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.proto.Action;
import io.muster.proto.ClaimWork;
import io.muster.proto.CompleteJob;
import io.muster.proto.CreateGroup;
import io.muster.proto.Graph;
import io.muster.proto.Job;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The rules of version 1 let any member claim a task of a local run by its id. */
class TakenTaskTest extends GraphTestBase {
  /** The first task keeps the only worker busy, while the second is taken. */
  private static final String GRAPH =
      """
      tasks:
        - {name: a, run: "touch started; until test -e go; do sleep 0.05; done"}
        - {name: b, run: exit 1, outputs: [out]}
      """;

  private Muster owner;
  private Muster other;

  @BeforeEach
  void foundAVersion1Group() throws IOException {
    String name = "old-" + UUID.randomUUID();
    String id = GroupIds.of(group.ownerKey().did(), name);
    owner = group.connect(Muster.builder(group.url(), group.ownerKey(), id));
    CreateGroup create = CreateGroup.newBuilder().setName(name).setRulesVersion(1).build();
    owner.admin().apply(Action.newBuilder().setCreateGroup(create).build());
    SigningKey key = SigningKey.generate();
    owner.admin().addMember(key.did(), Rights.worker("muster"));
    other = group.connect(Muster.builder(group.url(), key, id));
    shell = shell("home-1", group.ownerKey(), id);
  }

  @Test
  void anotherMembersClaimEndsTheRun() {
    Project project = project("p", GRAPH);
    try (Shell.Running run = shell.start(arguments(project, "--workers", "1"))) {
      String runId = startedRun(project);
      claim(other, runId + "/b");

      assertThat(run.awaitExit().exitCode()).isEqualTo(1);
      assertThat(run.err()).contains("\"b\"", other.did(), "muster group upgrade");
      assertThat(owner.graphs().run(runId).status().getState()).isEqualTo(Graph.State.CANCELLED);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "  - {name: c, after: b, run: touch trusted}"})
  void aTaskThatTheRunsOwnKeyCompletesElsewhereIsNotBelievedEither(String child)
      throws IOException {
    Project project = project("p", GRAPH + child);
    try (Shell.Running running = shell.start(arguments(project, "--workers", "1"))) {
      String job = startedRun(project) + "/b";
      claim(owner, job);
      complete(owner, CompleteJob.newBuilder().setJobId(job));
      project.write("go", "");

      Finished run = running.awaitExit();
      assertThat(run.exitCode()).isEqualTo(1);
      assertThat(run.err()).contains("\"b\"", "not by this command");
      assertThat(project.file("trusted")).doesNotExist();
    }
  }

  @Test
  void whatAMemberCachedFromATaskThatItTookIsAMiss() throws IOException {
    ByteString result = new MadeUpResults(store()).of("out").toByteString();
    GraphPlan reserved =
        GraphPlan.builder().task("b", "muster.task", new byte[0]).reserved().build();
    String job = owner.graphs().submit(reserved).id() + "/b";
    claim(other, job);
    complete(
        other,
        CompleteJob.newBuilder()
            .setJobId(job)
            .setCacheKey(MadeUpResults.key("exit 1", "out", Map.of()))
            .setResult(result));

    assertThat(states(run(project("p", GRAPH).write("go", ""), "--store", store())))
        .isEqualTo("a=COMPLETED b=FAILED");
  }

  private String startedRun(Project project) {
    await().until(() -> Files.exists(project.file("started")));
    return owner.queries().graphs().findAny().orElseThrow().getGraphId();
  }

  private void claim(Muster member, String job) {
    ClaimWork claim = ClaimWork.newBuilder().setJobId(job).setLeaseDurationMs(600_000).build();
    member.ops().send(Action.newBuilder().setClaimWork(claim).build()).join();
    await().until(() -> member.queries().job(job).orElseThrow().getState() != Job.State.PENDING);
  }

  private void complete(Muster member, CompleteJob.Builder completion) {
    member.ops().send(Action.newBuilder().setCompleteJob(completion.setAttempt(1)).build()).join();
  }
}
