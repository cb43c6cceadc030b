package io.muster.rules.internal.graph;

import static io.muster.rules.internal.graph.TaskGraphTest.edge;
import static io.muster.rules.internal.graph.TaskGraphTest.edges;
import static io.muster.rules.internal.graph.TaskGraphTest.task;
import static io.muster.rules.internal.graph.TaskGraphTest.tasks;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.CancelGraph;
import io.muster.proto.CancelJob;
import io.muster.proto.ClaimWork;
import io.muster.proto.CompleteJob;
import io.muster.proto.Graph;
import io.muster.proto.Job;
import io.muster.proto.Reason;
import io.muster.proto.RetryGraph;
import io.muster.proto.RetryJob;
import io.muster.proto.ScheduleGraph;
import io.muster.rules.internal.paging.Pager;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class GraphSchedulingTest {
  private static final long DAY_MS = Duration.ofDays(1).toMillis();

  private final GraphLog log = new GraphLog();
  private final CancelGraph.Builder cancel = CancelGraph.newBuilder().setGraphId("g");
  private final RetryGraph.Builder rerun = RetryGraph.newBuilder().setGraphId("g");

  @Test
  void eagerStartsWhatIsReadyAndAJoinWaitsForAllParents() {
    log.apply(diamond());
    assertThat(log.take(9)).containsExactly("a", "x");
    log.complete("a");
    assertThat(log.take(9)).containsExactly("b", "c");
    log.complete("b");
    assertThat(log.take(9)).isEmpty();
    assertThat(log.send(log.owner, ClaimWork.newBuilder().setJobId("g/d").setLeaseDurationMs(9)))
        .isEqualTo(Reason.JOB_NOT_READY);
    log.complete("c");
    assertThat(log.take(9)).containsExactly("d");
    assertThat(log.view().listings().parents("g/d", new Pager("", 9)).getTasksList())
        .extracting(parent -> parent.getJob().getResult().toStringUtf8())
        .containsExactly("b", "c");
  }

  @Test
  void stagedFinishesEachDepthFirst() {
    log.apply(diamond().setPolicy(Graph.Policy.STAGED));
    assertThat(log.take(9)).containsExactly("a", "x");
    log.complete("a");
    assertThat(log.take(9)).isEmpty();
    log.complete("x");
    assertThat(log.take(9)).containsExactly("b", "c", "y");
  }

  @ParameterizedTest
  @EnumSource(names = {"EAGER", "STAGED"})
  void oneWorkerRunsByDepthThenName(Graph.Policy policy) {
    log.apply(graph("z 😀 ｚ b a", "z>a a>b").setPolicy(policy));

    assertThat(runSerially()).containsExactly("z", "ｚ", "😀", "a", "b");
    assertThat(log.graph().getState()).isEqualTo(Graph.State.COMPLETED);
  }

  @ParameterizedTest
  @EnumSource(names = {"EAGER", "STAGED"})
  void failureSkipsDescendantsAtOnceAndARerunTakesUpOnlyThose(Graph.Policy policy) {
    log.apply(diamond().setPolicy(policy));
    log.complete(log.take(2).toArray(String[]::new));
    assertThat(log.take(1)).containsExactly("b");
    log.fail("b", false);
    assertThat(log.states())
        .isEqualTo("a=COMPLETED x=COMPLETED b=FAILED c=PENDING y=PENDING d=SKIPPED e=SKIPPED");
    assertThat(log.job("e").getError()).isEqualTo("task \"b\" ended as failed");
    assertThat(log.send(log.owner, rerun)).isEqualTo(Reason.GRAPH_NOT_RETRYABLE);

    assertThat(runSerially()).containsExactly("c", "y");
    assertThat(log.graph().getState()).isEqualTo(Graph.State.FAILED);
    assertThat(log.send(log.owner, RetryJob.newBuilder().setJobId("g/b")))
        .isEqualTo(Reason.JOB_NOT_RETRYABLE);

    log.apply(rerun);
    assertThat(runSerially()).containsExactly("b", "d", "e");
    assertThat(log.graph())
        .extracting(Graph::getState, Graph::getCompleted, Graph::getFailed, Graph::getSkipped)
        .containsExactly(Graph.State.COMPLETED, 7, 0, 0);
  }

  @Test
  void aFailureWithAttemptsLeftSkipsNothing() {
    log.apply(graph("a b", "a>b"));
    log.take(1);
    log.fail("a", true);
    assertThat(log.states()).isEqualTo("a=PENDING b=PENDING");

    log.pass(60_000);
    assertThat(runSerially()).containsExactly("a", "b");
  }

  @ParameterizedTest
  @EnumSource(names = {"EAGER", "STAGED"})
  void cancelEndsEveryUnfinishedTaskAndFencesItsHolder(Graph.Policy policy) {
    log.apply(graph("a b c", "a>b b>c").setPolicy(policy));
    log.complete(log.take(1).get(0));
    CompleteJob.Builder late = log.completion(log.take(1).get(0));
    assertThat(log.send(log.member("claim"), cancel)).isEqualTo(Reason.MISSING_CAPABILITY);

    log.apply(cancel);
    assertThat(log.states()).isEqualTo("a=COMPLETED b=CANCELLED c=CANCELLED");
    assertThat(log.graph().getState()).isEqualTo(Graph.State.CANCELLED);

    log.apply(rerun);
    assertThat(log.take(9)).containsExactly("b");
    assertThat(log.send(log.owner, late)).isEqualTo(Reason.STALE_ATTEMPT);
    log.complete("b");
    assertThat(runSerially()).containsExactly("c");
    assertThat(log.send(log.owner, cancel)).isEqualTo(Reason.GRAPH_FINISHED);
  }

  @ParameterizedTest
  @EnumSource(names = {"EAGER", "STAGED"})
  void cancellingOneBlockedTaskSkipsOnlyItsDescendants(Graph.Policy policy) {
    log.apply(diamond().setPolicy(policy));
    log.apply(CancelJob.newBuilder().setJobId("g/c"));

    assertThat(runSerially()).containsExactly("a", "x", "b", "y");
    assertThat(log.states()).contains("c=CANCELLED", "d=SKIPPED e=SKIPPED");
  }

  @Test
  void theRulesCheckTheGraphAgain() {
    assertThat(log.send(log.owner, graph("a b", "a>b b>a"))).isEqualTo(Reason.MALFORMED_GRAPH);
    assertThat(log.send(log.owner, graph("a b", "a>c"))).isEqualTo(Reason.MALFORMED_GRAPH);
    assertThat(log.view().job("g/a")).isEmpty();
  }

  @Test
  void repeatingAGraphDoesNothingUnlessItDiffersEvenInAName() {
    ScheduleGraph.Builder first =
        ScheduleGraph.newBuilder().setGraphId("g").addTasks(task("a", "p"));
    log.apply(first);
    log.apply(first);

    assertThat(log.send(log.owner, first.clone().setTasks(0, task("a", "q"))))
        .isEqualTo(Reason.GRAPH_ID_TAKEN);
    assertThat(log.send(log.owner, first.clone().setTasks(0, task("b", "p"))))
        .isEqualTo(Reason.GRAPH_ID_TAKEN);
    assertThat(runSerially()).containsExactly("a");
  }

  @Test
  void partsArriveInAnyOrderAndTheLastStartsTheGraph() {
    log.apply(part(2).addEdges(edge("b", "a")));
    log.apply(part(0).addTasks(task("a", "")));
    log.apply(part(0).addTasks(task("a", "")));
    assertThat(log.send(log.owner, part(0).addTasks(task("z", ""))))
        .isEqualTo(Reason.MALFORMED_GRAPH);
    assertThat(log.view().graph("g")).isEmpty();

    log.apply(part(1).addTasks(task("b", "")));
    assertThat(runSerially()).containsExactly("b", "a");
  }

  @Test
  void partsThatAreNeverCompletedAreDropped() {
    log.apply(part(0).addTasks(task("stale", "")));
    log.pass(2 * DAY_MS);
    for (int i = 0; i < 3; i++) log.apply(part(i).addTasks(task("t" + i, "")));

    assertThat(runSerially()).containsExactly("t0", "t1", "t2");
  }

  @Test
  void aReservedGraphGoesOnlyToAClaimThatNamesIt() {
    log.apply(graph("a b", "a>b").setReserved(true));
    assertThat(log.take(9)).isEmpty();
    log.apply(GraphLog.claim(9).setGraphId("another"));
    assertThat(log.newGrants()).isEmpty();

    log.apply(GraphLog.claim(9).setGraphId("g").setWaitMs(60_000));
    log.complete("a");
    assertThat(log.newGrants()).containsExactly("a", "b");
  }

  @Test
  void aCachedTaskReleasesItsChildrenAndAnEntryLastsAsLongAsItsAuthorsRight() {
    String worker = log.member("claim,complete");
    log.apply(graph("a b c", "a>b b>c"));
    log.send(worker, GraphLog.claim(1));
    log.send(worker, log.completion(log.newGrants().get(0)).setCacheKey("h"));
    log.apply(log.completion(log.take(1).get(0)).clearResult().setCacheKey("h").setFromCache(true));
    assertThat(log.job("b").getState()).isEqualTo(Job.State.CACHED);
    assertThat(log.job("b").getResult().toStringUtf8()).isEqualTo("a");
    assertThat(log.take(1)).containsExactly("c");

    log.remove(worker);
    assertThat(log.view().cacheEntry("k", "", "h")).isEmpty();
    assertThat(
            log.send(
                log.owner, log.completion("c").clearResult().setCacheKey("h").setFromCache(true)))
        .isEqualTo(Reason.CACHE_MISS);
  }

  @Test
  void retentionKeepsARunningGraphWholeAndThenRemovesAllOfIt() {
    log.apply(graph("a b", "a>b"));
    log.complete(log.take(1).get(0));
    log.pass(40 * DAY_MS);
    assertThat(log.job("a").getResult().toStringUtf8()).isEqualTo("a");
    runSerially();
    log.pass(40 * DAY_MS);

    assertThat(log.view().graph("g")).isEmpty();
    assertThat(log.send(log.owner, rerun)).isEqualTo(Reason.UNKNOWN_GRAPH);
    GraphLog neverUsed = new GraphLog();
    for (GraphLog each : List.of(log, neverUsed)) each.pass(40 * DAY_MS);
    assertThat(log.store.sorted()).hasSameSizeAs(neverUsed.store.sorted());
  }

  @Test
  @Tag("full")
  void theLongestChainIsSkippedInOneStepAndThenRunsToItsEnd() {
    ScheduleGraph.Builder chain = ScheduleGraph.newBuilder().setGraphId("g");
    for (int i = 0; i < 10_000; i++) {
      chain.addTasks(task("t" + i, ""));
      if (i > 0) chain.addEdges(edge("t" + (i - 1), "t" + i));
    }
    log.apply(chain);
    log.fail(log.take(1).get(0), false);
    assertThat(log.graph().getSkipped()).isEqualTo(9_999);

    log.apply(rerun);
    assertThat(runSerially())
        .isEqualTo(chain.getTasksList().stream().map(t -> t.getName()).toList());
    assertThat(log.graph().getCompleted()).isEqualTo(10_000);
  }

  private List<String> runSerially() {
    List<String> order = new ArrayList<>();
    for (List<String> next = log.take(1); !next.isEmpty(); next = log.take(1)) {
      order.addAll(next);
      log.complete(next.get(0));
    }
    return order;
  }

  /** A diamond with a tail, and a branch that has nothing to do with it. */
  private static ScheduleGraph.Builder diamond() {
    return graph("a b c d e x y", "a>b a>c b>d c>d d>e x>y");
  }

  private static ScheduleGraph.Builder graph(String tasks, String edges) {
    return ScheduleGraph.newBuilder()
        .setGraphId("g")
        .addAllTasks(tasks(tasks))
        .addAllEdges(edges(edges));
  }

  private static ScheduleGraph.Builder part(int number) {
    return ScheduleGraph.newBuilder().setGraphId("g").setPartCount(3).setPart(number);
  }
}
