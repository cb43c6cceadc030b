package io.muster.system.graphs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.client.GraphPlan;
import io.muster.client.GraphRun;
import io.muster.client.Handler;
import io.muster.client.JobFailure;
import io.muster.client.Muster;
import io.muster.client.RefusedException;
import io.muster.proto.Action;
import io.muster.proto.Graph;
import io.muster.proto.Job;
import io.muster.proto.Receipt;
import io.muster.proto.ScheduleJob;
import io.muster.system.Checkout;
import io.muster.testkit.MusterExtension;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GraphSdkTest {
  @RegisterExtension final MusterExtension group = new MusterExtension();

  @Test
  void aTaskReadsItsParentsResults() throws IOException {
    Muster muster = group.owner();
    muster.worker().handle("echo", job -> job.payload()).start();

    // The example in docs/graphs.md starts here.
    muster
        .worker()
        .handle(
            "greet",
            job -> {
              Map<String, byte[]> parents = muster.graphs().parentResults(job);
              return (job.text() + new String(parents.get("who"), UTF_8)).getBytes(UTF_8);
            })
        .start();

    GraphPlan plan =
        GraphPlan.builder()
            .task("who", "echo", "world".getBytes(UTF_8))
            .task("greeting", "greet", "hello, ".getBytes(UTF_8), "who")
            .build();
    GraphRun run = muster.graphs().submit(plan);
    Graph.State state = run.finished().join().getState();
    byte[] greeting = run.result("greeting");
    // It ends here.

    assertThat(state).isEqualTo(Graph.State.COMPLETED);
    assertThat(greeting).asString(UTF_8).isEqualTo("hello, world");
    assertThat(Checkout.sourceOf(getClass()))
        .containsIgnoringWhitespaces(Checkout.codeBlocks("docs/graphs.md", "java").get(0));
  }

  @Test
  void aGraphTooLargeForOneOpGoesInPartsAndSubmittingItAgainDoesNothing() {
    GraphPlan.Builder builder = GraphPlan.builder();
    for (int i = 0; i < 8; i++) builder.task("t" + i, "size", new byte[250_000 + i]);
    GraphPlan plan = builder.edge("t7", "t0").build();
    GraphRun run = group.owner().graphs().submit("large", plan);
    group
        .owner()
        .worker()
        .handle("size", job -> ("" + job.payload().length).getBytes(UTF_8))
        .start();

    assertThat(run.finished().join().getCompleted()).isEqualTo(8);
    assertThat(run.result("t7")).asString(UTF_8).isEqualTo("250007");
    assertThat(group.owner().graphs().submit("large", plan).status().getState())
        .isEqualTo(Graph.State.COMPLETED);
    assertThatThrownBy(() -> group.owner().graphs().submit("large", builder.priority(1).build()))
        .isInstanceOf(RefusedException.class)
        .hasMessageContaining("use another id");
  }

  @Test
  void aFollowerSeesEachChangeOnceAndARerunTakesUpTheFailure() {
    GraphRun run =
        group
            .owner()
            .graphs()
            .submit(
                GraphPlan.builder()
                    .task("a", "k", new byte[0])
                    .task("b", "k", new byte[0], "a")
                    .build());
    List<String> seen = new CopyOnWriteArrayList<>();
    var finished = run.follow((name, job) -> seen.add(name + " " + job.getState()));
    GraphTestBase.await().until(() -> seen.size() == 2);
    group
        .owner()
        .worker()
        .handle(
            "k",
            job -> {
              if (job.id().endsWith("/a") && job.attempt() == 1) throw JobFailure.permanent("no");
              return job.payload();
            })
        .start();

    assertThat(finished.join().getState()).isEqualTo(Graph.State.FAILED);
    assertThat(seen)
        .containsExactly("a PENDING", "b PENDING", "a CLAIMED", "a FAILED", "b SKIPPED");
    assertThatThrownBy(() -> run.result("b")).hasMessageContaining("no task \"b\" has succeeded");

    run.rerun();
    run.finished().join();
    assertThat(run.tasks()).extracting(task -> task.getState()).containsOnly(Job.State.COMPLETED);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aFollowerOfAttemptsSeesEachGrantAndEnd(boolean reserved) {
    GraphPlan.Builder plan =
        GraphPlan.builder()
            .task("a", "k", new byte[0])
            .task("b", "k", new byte[0], "a")
            .task("c", "k", new byte[0], "b");
    GraphRun run = group.owner().graphs().submit((reserved ? plan.reserved() : plan).build());
    List<String> seen = new CopyOnWriteArrayList<>();
    var finished = run.followAttempts((name, job) -> seen.add(name + " " + job.getState()));
    GraphTestBase.await().until(() -> seen.size() == 3);
    Handler failsB =
        job -> {
          if (job.id().endsWith("/b")) throw JobFailure.permanent("no");
          return job.payload();
        };
    group.owner().worker().graph(reserved ? run.id() : "").handle("k", failsB).start();

    assertThat(finished.join().getState()).isEqualTo(Graph.State.FAILED);
    assertThat(seen)
        .filteredOn(change -> !change.endsWith("PENDING"))
        .containsExactly("a CLAIMED", "a COMPLETED", "b CLAIMED", "b FAILED", "c SKIPPED");
    // Only the committed events tell that a task was released.
    assertThat(Collections.frequency(seen, "b PENDING")).isEqualTo(reserved ? 1 : 2);
  }

  @Test
  void queriesThatCoverASequenceShowAllUpToIt() {
    Muster muster = group.owner();
    Receipt receipt =
        Muster.await(
            muster
                .ops()
                .send(
                    Action.newBuilder()
                        .setScheduleJob(ScheduleJob.newBuilder().setJobId("j").setKind("k"))
                        .build()));

    assertThat(muster.queriesCovering(receipt.getSequence()).job("j"))
        .map(Job::getKind)
        .contains("k");
    assertThatThrownBy(() -> muster.queriesCovering(-1)).hasMessageContaining("not negative");
  }

  @Test
  void buildingChecksTheGraph() {
    GraphPlan.Builder cycle =
        GraphPlan.builder().task("a", "k", new byte[0], "b").task("b", "k", new byte[0], "a");

    assertThatThrownBy(cycle::build)
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("a -> b -> a");
  }
}
