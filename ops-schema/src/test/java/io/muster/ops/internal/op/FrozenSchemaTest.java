package io.muster.ops.internal.op;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import com.google.protobuf.UnknownFieldSet;
import io.muster.proto.Op;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

class FrozenSchemaTest {
  @Test
  void aFieldIsDroppedAtAnyDepthAndTheRestIsKept() throws IOException {
    FrozenSchema older = new FrozenSchema("Op: 2 8=Action Action: 1=ScheduleJob ScheduleJob: 1 2");
    Op.Builder op = Op.newBuilder().setGroupId("g");
    op.addActionsBuilder().getScheduleJobBuilder().setJobId("j").setKind("k");
    ByteString known = op.build().toByteString();
    op.getActionsBuilder(0).getScheduleJobBuilder().setKey("newer").getRetryBuilder();

    assertThat(older.covers(known)).isTrue();
    assertThat(older.covers(op.build().toByteString())).isFalse();
    assertThat(older.narrow(op.build().toByteString())).isEqualTo(known);
  }

  @Test
  void version1HasExactlyTheFieldsThatWereReleasedWithIt() throws IOException {
    List<String> released =
        Files.readAllLines(Path.of("../system-tests/src/test/releases/0.1.0/schema.txt"));
    Predicate<FieldDescriptor> wasReleased =
        field -> released.stream().anyMatch(line -> line.startsWith(field.getFullName() + " "));

    ByteString all = filled(Op.newBuilder(), field -> true);
    ByteString old = filled(Op.newBuilder(), wasReleased);

    assertThat(FrozenSchema.VERSION_1.covers(old)).isTrue();
    assertThat(FrozenSchema.VERSION_1.narrow(all)).isEqualTo(old).isNotEqualTo(all);
  }

  /** Returns bytes in which each chosen field is set, all members of a oneof included. */
  private static ByteString filled(Message.Builder empty, Predicate<FieldDescriptor> chosen) {
    ByteString bytes = ByteString.EMPTY;
    for (FieldDescriptor field : empty.getDescriptorForType().getFields()) {
      if (!chosen.test(field)) continue;
      ByteString body =
          field.getJavaType() == FieldDescriptor.JavaType.MESSAGE
              ? filled(empty.newBuilderForField(field), chosen)
              : ByteString.copyFromUtf8("1");
      var one = UnknownFieldSet.Field.newBuilder().addLengthDelimited(body);
      var set = UnknownFieldSet.newBuilder();
      bytes = bytes.concat(set.addField(field.getNumber(), one.build()).build().toByteString());
    }
    return bytes;
  }
}
