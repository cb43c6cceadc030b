package io.muster.graphs.internal.file;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReadingEdgesTest {
  @TempDir Path temp;

  @Test
  void aGraphOfOneKindIsSubmittedAsWritten() throws IOException {
    GraphFile file = chain(5, 1);

    assertThat(file.fleetPlan().build().hash()).isEqualTo(file.plan().build().hash());
  }

  @Test
  void onlyAncestorsOfOtherKindsAreJoined() throws IOException {
    assertThat(ReadingEdges.of(chain(5, 2)))
        .map(edge -> edge.getFrom() + ">" + edge.getTo())
        .containsExactly("t0>t3", "t1>t4");
  }

  @Test
  void aGraphThatWouldGrowPastItsBoundsIsStillLegalAndKeepsItsOrder() throws IOException {
    GraphFile file = chain(700, 100);

    assertThat(ReadingEdges.of(file)).hasSize(200_000 - 699);
    assertThat(file.fleetPlan().build().order()).isEqualTo(file.plan().build().order());
  }

  /** Each task reads the outputs of all before it, and the kinds take turns. */
  private GraphFile chain(int tasks, int kinds) throws IOException {
    StringBuilder graph = new StringBuilder("tasks:\n");
    for (int i = 0; i < tasks; i++) {
      graph.append(
          "- {name: t%d, run: x, kind: k%d, after: [%s], inputs: [out], outputs: [out/%d]}\n"
              .formatted(i, i % kinds, i == 0 ? "" : "t" + (i - 1), i));
    }
    return GraphFile.read(Files.writeString(temp.resolve("graph.yaml"), graph));
  }
}
