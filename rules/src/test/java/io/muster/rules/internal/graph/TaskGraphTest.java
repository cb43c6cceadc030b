package io.muster.rules.internal.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.GraphEdge;
import io.muster.proto.GraphTask;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TaskGraphTest {
  private static final int SEEDS = 200;

  @Test
  void ranksByLongestPathThenName() throws GraphException {
    TaskGraph graph = TaskGraph.of(tasks("z a m b"), edges("z>m m>a z>a z>b"));

    assertThat(order(graph)).containsExactly("z", "b", "m", "a");
    assertThat(graph.depth(3)).isEqualTo(2);
    assertThat(graph.parents(3)).containsExactly(0, 2);
    assertThat(graph.children(0)).containsExactly(1, 2, 3);
  }

  @Test
  void ordersNamesByUtf8BytesWhereJavaWouldNot() throws GraphException {
    assertThat("😀".compareTo("ｚ")).isNegative();
    assertThat(order(TaskGraph.of(tasks("😀 ｚ a Z"), List.of())))
        .containsExactly("Z", "a", "ｚ", "😀");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          a b a   | a>b             | the task name "a" is repeated
          a b     | a>c             | the edge "a" -> "c" names the unknown task "c"
          a b     | c>a             | the edge "c" -> "a" names the unknown task "c"
          a b     | a>b a>b         | the edge "a" -> "b" is repeated
          a b     | b>b             | the edge "b" -> "b" is a self-loop
          a c     | c>c b>a         | the edge "b" -> "a" names the unknown task "b"
          a c     | b>a a>a         | the edge "a" -> "a" is a self-loop
          a c     | a>d a>c a>c     | the edge "a" -> "c" is repeated
          a c     | a>c a>c a>d a>b | the edge "a" -> "b" names the unknown task "b"
          a c     | z>a y>x         | the edge "y" -> "x" names the unknown task "y"
          a b c d | d>b b>c c>d d>a | the graph has a cycle: b -> c -> d -> b;
          """)
  void namesTheFault(String tasks, String edges, String message) {
    assertThatThrownBy(() -> TaskGraph.of(tasks(tasks), edges(edges)))
        .hasMessageStartingWith(message);
  }

  @Test
  void refusesNoTasksAnEmptyNameAndOneTaskTooMany() {
    assertThatThrownBy(() -> TaskGraph.of(List.of(), List.of())).hasMessageContaining("no tasks");
    assertThatThrownBy(() -> TaskGraph.of(List.of(task("", "x")), List.of()))
        .hasMessageContaining("empty name");
    assertThatThrownBy(() -> TaskGraph.of(numbered(10_001), List.of()))
        .hasMessageContaining("10001 tasks and the limit is 10000");
  }

  @Test
  void takesTheLongestChainAndShortensItsCycle() throws GraphException {
    List<GraphEdge> chain = new ArrayList<>();
    for (int i = 1; i < 10_000; i++) chain.add(edge("t" + (i - 1), "t" + i));
    assertThat(TaskGraph.of(numbered(10_000), chain).depth(9_999)).isEqualTo(9_999);

    chain.add(edge("t9999", "t0"));
    assertThatThrownBy(() -> TaskGraph.of(numbered(10_000), chain))
        .hasMessageContaining("t0 -> t1 -> t2")
        .hasMessageContaining("t11 -> (9988 more) -> t0");
  }

  @Test
  void hashCoversContentAndEdgesButNotNames() throws GraphException {
    ByteString hash = hash(task("a", "x"), task("b", "y"), "a>b");

    assertThat(hash(task("q", "x"), task("p", "y"), "q>p")).isEqualTo(hash);
    assertThat(hash(task("a", "x"), task("b", "y"), "b>a")).isNotEqualTo(hash);
    assertThat(hash(task("a", "x"), task("b", "z"), "a>b")).isNotEqualTo(hash);
    assertThat(hash(task("a", "x"), task("b", "y").toBuilder().setKind("j").build(), "a>b"))
        .isNotEqualTo(hash);
    // Logs hold this hash, so it can never change.
    assertThat(Hex.of(hash))
        .isEqualTo("70e4b90ee0371c227317d4c9ba9fa619523ca1fa17039ede38b2d1d1a27bf8b9");
  }

  @Test
  void shufflingChangesNeitherHashNorOrder() throws GraphException {
    for (int seed = 0; seed < SEEDS; seed++) {
      Random random = new Random(seed);
      List<GraphTask> tasks = numbered(2 + random.nextInt(30));
      List<GraphEdge> edges = acyclic(tasks, random);
      TaskGraph first = TaskGraph.of(tasks, edges);
      TaskGraph second = TaskGraph.of(shuffled(tasks, random), shuffled(edges, random));

      assertThat(second.hash()).as("seed %d", seed).isEqualTo(first.hash());
      assertThat(order(second)).as("seed %d", seed).isEqualTo(order(first));
      for (GraphEdge edge : edges) {
        assertThat(order(second))
            .as("seed %d", seed)
            .containsSubsequence(edge.getFrom(), edge.getTo());
      }
    }
  }

  @Test
  void shufflingDoesNotChangeTheCycleWitnessWhichIsARealCycle() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Random random = new Random(seed);
      List<GraphTask> tasks = numbered(2 + random.nextInt(11));
      List<GraphEdge> edges = acyclic(tasks, random);
      for (GraphEdge back : shuffled(edges, random).subList(0, Math.min(3, edges.size()))) {
        edges.add(edge(back.getTo(), back.getFrom()));
      }
      String message = fault(tasks, edges);

      assertThat(fault(shuffled(tasks, random), shuffled(edges, random)))
          .as("seed %d", seed)
          .isEqualTo(message);
      String[] path = message.replaceAll(".*: |;.*", "").split(" -> ", -1);
      assertThat(path[path.length - 1]).isEqualTo(path[0]);
      for (int i = 1; i < path.length; i++) assertThat(edges).contains(edge(path[i - 1], path[i]));
    }
  }

  private static List<GraphEdge> acyclic(List<GraphTask> tasks, Random random) {
    List<GraphTask> order = shuffled(tasks, random);
    List<GraphEdge> edges = new ArrayList<>();
    for (int to = 1; to < order.size(); to++) {
      for (int from = 0; from < to; from++) {
        if (to == 1 || random.nextInt(4) == 0) {
          edges.add(edge(order.get(from).getName(), order.get(to).getName()));
        }
      }
    }
    return edges;
  }

  private static <T> List<T> shuffled(List<T> items, Random random) {
    List<T> copy = new ArrayList<>(items);
    Collections.shuffle(copy, random);
    return copy;
  }

  private static String fault(List<GraphTask> tasks, List<GraphEdge> edges) {
    return catchThrowableOfType(GraphException.class, () -> TaskGraph.of(tasks, edges))
        .getMessage();
  }

  private static ByteString hash(GraphTask one, GraphTask other, String edge)
      throws GraphException {
    return TaskGraph.of(List.of(one, other), edges(edge)).hash();
  }

  private static List<String> order(TaskGraph graph) {
    return IntStream.range(0, graph.size()).mapToObj(rank -> graph.task(rank).getName()).toList();
  }

  /** Many of these have equal content, which is the hard case for the hash. */
  private static List<GraphTask> numbered(int count) {
    return IntStream.range(0, count).mapToObj(i -> task("t" + i, "p" + i % 3)).toList();
  }

  static List<GraphTask> tasks(String names) {
    return Arrays.stream(names.split(" ")).map(name -> task(name, name)).toList();
  }

  static List<GraphEdge> edges(String arrows) {
    return Arrays.stream(arrows.split(" "))
        .map(a -> a.split(">"))
        .map(a -> edge(a[0], a[1]))
        .toList();
  }

  static GraphTask task(String name, String payload) {
    return GraphTask.newBuilder()
        .setName(name)
        .setKind("k")
        .setPayload(ByteString.copyFromUtf8(payload))
        .build();
  }

  static GraphEdge edge(String from, String to) {
    return GraphEdge.newBuilder().setFrom(from).setTo(to).build();
  }
}
