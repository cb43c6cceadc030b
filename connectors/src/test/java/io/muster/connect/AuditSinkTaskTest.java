package io.muster.connect;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditReader;
import io.muster.audit.internal.file.AuditRecord;
import io.muster.connect.internal.AuditSinkTask;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.proto.Event;
import io.muster.proto.Link;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.errors.RetriableException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AuditSinkTaskTest {
  private static final String GROUP = "a".repeat(32);
  private static final TopicPartition PARTITION = new TopicPartition("muster.events", 0);

  private final List<AuditSinkTask> tasks = new ArrayList<>();
  @TempDir private Path directory;

  @AfterEach
  void stop() {
    tasks.forEach(AuditSinkTask::stop);
  }

  @Test
  void aPartitionsNewOwnerWaitsForTheOldOneAndWritesNothingTwice() throws Exception {
    List<SinkRecord> chain = chain(GROUP, 9);
    AuditSinkTask former = start();
    AuditSinkTask latter = start();
    former.put(chain.subList(0, 4));
    assertThatThrownBy(() -> latter.put(chain.subList(2, 9)))
        .isInstanceOf(RetriableException.class);

    former.put(chain.subList(4, 6));
    former.close(List.of(PARTITION));
    latter.put(chain.subList(2, 9));

    assertThat(sequences(AuditLog.findAll(directory).get(0)))
        .containsExactly(1L, 2L, 3L, 4L, 5L, 6L, 7L, 8L, 9L);
  }

  @Test
  void moreGroupsThanOpenFilesEachGetAWholeLog() throws Exception {
    AuditSinkTask task = start();
    for (int entry = 0; entry < 2; entry++) {
      for (int group = 0; group < 70; group++) {
        task.put(List.of(chain("%032x".formatted(group), 2).get(entry)));
      }
    }
    assertThat(AuditLog.findAll(directory))
        .hasSize(70)
        .allSatisfy(log -> assertThat(sequences(log)).containsExactly(1L, 2L));
  }

  @Test
  void aGapStopsTheTaskAndSaysWhatToDo() {
    assertThatThrownBy(() -> start().put(chain(GROUP, 5).subList(2, 5)))
        .hasMessageContainingAll(
            "expected entry 1 but found entry 3", "reset the connector's offsets");
  }

  @Test
  void recordsThatAreNoEntriesLeaveNoFile() {
    start().put(List.of(carrying(null), carrying(new byte[] {-1}), chain("../outside", 1).get(0)));

    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void theWrongConverterIsNamed() {
    assertThatThrownBy(() -> start().put(List.of(carrying("text"))))
        .hasMessageContaining("ByteArrayConverter");
  }

  @Test
  void theConnectorInsistsOnCommittedReads() {
    assertThat(new AuditSinkConnector().validate(Map.of("audit.dir", "x")).configValues())
        .filteredOn(value -> !value.errorMessages().isEmpty())
        .extracting(value -> value.name())
        .containsExactly("consumer.override.isolation.level");
  }

  private AuditSinkTask start() {
    AuditSinkTask task = new AuditSinkTask();
    task.start(
        Map.of(
            "audit.dir", directory.toString(),
            "audit.file.max.bytes", "300",
            "consumer.override.isolation.level", "read_committed"));
    tasks.add(task);
    return task;
  }

  private static List<SinkRecord> chain(String groupId, int length) {
    List<SinkRecord> records = new ArrayList<>();
    Link.Builder link = Link.newBuilder();
    for (int sequence = 1; sequence <= length; sequence++) {
      byte[] bytes =
          Event.newBuilder()
              .setGroupId(groupId)
              .setSequence(sequence)
              .setLink(link)
              .build()
              .toByteArray();
      link.setPreviousHash(ByteString.copyFrom(Sha256.of(bytes)));
      records.add(carrying(bytes));
    }
    return records;
  }

  private static SinkRecord carrying(Object value) {
    return new SinkRecord(PARTITION.topic(), PARTITION.partition(), null, null, null, value, 0);
  }

  private static List<Long> sequences(AuditLog log) throws Exception {
    List<Long> sequences = new ArrayList<>();
    try (AuditReader reader = new AuditReader(log)) {
      while (reader.next() instanceof AuditRecord.Entry entry)
        sequences.add(entry.event().getSequence());
    }
    return sequences;
  }
}
