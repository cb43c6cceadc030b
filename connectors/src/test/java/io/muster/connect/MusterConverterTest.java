package io.muster.connect;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.Date;
import java.util.Map;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.junit.jupiter.api.Test;

class MusterConverterTest {
  private static final String GROUP = "a".repeat(32);

  @Test
  void aFramedRosterRowBecomesColumnsThatADatabaseTakes() {
    Job job =
        Job.newBuilder()
            .setJobId("j")
            .setKind("k")
            .setState(Job.State.FAILED)
            .setError("a\0b")
            .setRunAtMs(Long.MAX_VALUE)
            .build();
    ByteString framed = ByteString.fromHex("0000000002050a034a6f62").concat(job.toByteString());

    Struct row = convert(false, "x.roster", framed.toByteArray());

    assertThat(row.getString("state")).isEqualTo("FAILED");
    assertThat(row.getString("error")).isEqualTo("a\ufffdb");
    assertThat(((Date) row.get("run_at")).toInstant()).hasToString("9999-12-31T00:00:00Z");
    assertThat(row.get("claimer")).isNull();
    assertThat(row.get("finished_at")).isNull();
  }

  @Test
  void aRosterKeyIsSplitAtItsFirstSlash() {
    Struct key = convert(true, "x.roster", (GROUP + "/graph/task").getBytes(UTF_8));

    assertThat(key.getString("group_id")).isEqualTo(GROUP);
    assertThat(key.getString("job_id")).isEqualTo("graph/task");
  }

  @Test
  void anEventShowsItsOwnReceiptAndListsItsChangesWithoutPayloads() {
    Event.Builder event = Event.newBuilder().setGroupId(GROUP).setOpId("own");
    event
        .addReceiptsBuilder()
        .setOpId("own")
        .setStatus(Receipt.Status.PARTIAL)
        .setReason(Reason.UNKNOWN_JOB);
    event.addReceiptsBuilder().setOpId("other").setStatus(Receipt.Status.APPLIED);
    event
        .addChangesBuilder()
        .getJobBuilder()
        .getJobBuilder()
        .setError("\0 \\u0000")
        .setPayload(ByteString.copyFromUtf8("p"));

    Struct row = convert(false, "x.events", event.build().toByteArray());

    assertThat(row.getString("status")).isEqualTo("PARTIAL");
    assertThat(row.getString("reason")).isEqualTo("UNKNOWN_JOB");
    assertThat(row.getString("changes"))
        .isEqualTo("[{\"job\":{\"job\":{\"error\":\"\ufffd \\\\u0000\"}}}]");
  }

  @Test
  void aTombstoneStaysOneAndAnythingElseIsADataError() {
    assertThat(convert(false, "x.roster", null)).isNull();
    assertThatThrownBy(() -> convert(false, "x.ops", new byte[0]))
        .hasMessageContaining("not x.ops");
    assertThatThrownBy(() -> convert(false, "x.events", Hex.parse("ff")))
        .isInstanceOf(DataException.class);
    assertThatThrownBy(() -> convert(true, "x.roster", new byte[1]))
        .isInstanceOf(DataException.class);
  }

  private static Struct convert(boolean key, String topic, byte[] bytes) {
    MusterConverter converter = new MusterConverter();
    converter.configure(Map.of(), key);
    return (Struct) converter.toConnectData(topic, bytes).value();
  }
}
