package io.muster.graphs.internal.task;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.graphs.internal.proto.Blob;
import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.TaskSpec;
import java.util.List;
import org.junit.jupiter.api.Test;

class TaskHashTest {
  private static final TaskSpec SPEC = TaskSpec.newBuilder().setRun("make").build();
  private static final Entry INPUT =
      Entry.newBuilder().setPath("in").setMode(0644).setContent(blob("1")).build();

  @Test
  void everyPartCounts() {
    assertThat(
            List.of(
                hash(SPEC.toBuilder()),
                hash(SPEC.toBuilder().setRun("mak").setDir("e")),
                hash(SPEC.toBuilder().setDir("d")),
                hash(SPEC.toBuilder().addOutputs("d")),
                hash(
                    SPEC.toBuilder()
                        .addEnv(TaskSpec.Variable.newBuilder().setName("A").setValue("B"))),
                hash(SPEC.toBuilder().addEnv(TaskSpec.Variable.newBuilder().setName("AB"))),
                hash(INPUT.toBuilder().setPath("other")),
                hash(INPUT.toBuilder().setMode(0744)),
                hash(INPUT.toBuilder().setMode(0664)),
                hash(INPUT.toBuilder().setMode(0755)),
                hash(INPUT.toBuilder().setMode(0775)),
                hash(INPUT.toBuilder().setContent(blob("2"))),
                TaskHash.of(SPEC, List.of())))
        .doesNotHaveDuplicates();
  }

  @Test
  void theSpellingOfAGlobDoesNot() {
    assertThat(hash(INPUT.toBuilder())).isEqualTo(hash(SPEC.toBuilder().addInputs("i*")));
  }

  private static String hash(TaskSpec.Builder spec) {
    return TaskHash.of(spec.build(), List.of(INPUT));
  }

  private static String hash(Entry.Builder input) {
    return TaskHash.of(SPEC, List.of(input.build()));
  }

  private static Blob blob(String hash) {
    return Blob.newBuilder().setSha256(ByteString.copyFromUtf8(hash)).build();
  }
}
