package io.muster.system.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.rig.Rig;
import java.util.List;
import java.util.stream.Stream;

/** The framing and envelope of a record. Whatever is done to one, no other op may come of it. */
final class RecordTarget implements Target {
  private static final String TYPE_NAME = "0a0a085369676e65644f70";

  private final VerifiedOp op;

  RecordTarget() {
    Rig rig = new Rig(new MemoryStore());
    op = rig.sign("owner", rig.draft("schedule_job job_id=j kind=k payload=x"));
  }

  @Override
  public List<byte[]> seeds() {
    return Stream.of("", TYPE_NAME, "0000000007" + TYPE_NAME, "000000000700", "00000000070200")
        .map(prefix -> ByteString.fromHex(prefix).concat(op.signed().toByteString()).toByteArray())
        .toList();
  }

  @Override
  public boolean accepts(byte[] input) {
    try {
      assertThat(VerifiedOp.read(input)).isEqualTo(op);
      return true;
    } catch (UnusableRecordException e) {
      return false;
    }
  }
}
