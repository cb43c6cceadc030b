package io.muster.system.service;

import static io.muster.system.service.Ops.claim;
import static io.muster.system.service.Ops.noop;
import static io.muster.system.service.Ops.schedule;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.GroupState;
import io.muster.proto.Hlc;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.RejectedRecord;
import io.muster.proto.RejectedRecord.Fault;
import io.muster.proto.SignedOp;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Each bad record gets its stated outcome, and the next good op applies. */
@ExtendWith(Shared.class)
class BadRecordsTest {
  private static final Topics TOPICS = new Topics(Shared.SERVICE.topicPrefix());

  @AutoClose private final Kafka kafka = new Kafka(TOPICS);
  private final Http http = Http.withNewGroup(Shared.SERVICE);
  private final Ops ops = http.ops();
  private final byte[] key = Topics.key(ops.groupId());
  private final int partition = Partitions.ofKey(key, 2);

  @AfterEach
  void theNextGoodOpApplies() {
    http.apply(schedule("good", "k"));
    assertThat(http.jobIds(ops.owner(), "/jobs?prefix=bad")).isEmpty();
  }

  @Test
  void unusableRecordsGoToTheRejectedTopicWithTheirOffsets() {
    SignedOp whole = ops.byOwner(schedule("bad", "k")).signed();
    byte[] random = new byte[5_000];
    new Random(1).nextBytes(random);
    ByteString otherSignature = ops.byOwner(noop()).signed().getSignature();
    Map<Long, Fault> expected = new TreeMap<>();
    expected.put(kafka.write(partition, key, null), Fault.UNREADABLE);
    expected.put(kafka.write(partition, key, new byte[0]), Fault.UNREADABLE);
    expected.put(
        kafka.write(partition, key, Arrays.copyOf(whole.toByteArray(), 60)), Fault.UNREADABLE);
    expected.put(kafka.write(partition, null, random), Fault.UNREADABLE);
    expected.put(
        kafka.write(
            partition, key, whole.toBuilder().setSignature(otherSignature).build().toByteArray()),
        Fault.FORGED);
    byte[] oversized = ops.byOwner(schedule("bad", "k", 1_500_000)).signed().toByteArray();
    long last = kafka.write(partition, key, oversized);
    expected.put(last, Fault.OVERSIZED);

    Map<Long, Fault> found = new TreeMap<>();
    kafka.read(
        TOPICS.rejected(),
        record -> {
          RejectedRecord report = Kafka.parse(RejectedRecord.parser(), record);
          assertThat(record.value().length).isLessThan(2_500);
          if (report.getPartition() == partition && expected.containsKey(report.getOffset())) {
            found.put(report.getOffset(), report.getReason());
          }
          return found.size() == expected.size();
        });

    assertThat(found).isEqualTo(expected);
    assertThat(http.get("", GroupState.parser()).getSequence()).isEqualTo(1);
    assertThat(http.metric("muster_records_rejected_total{fault=\"forged\"}")).isPositive();
  }

  @Test
  void signedButUnacceptableOpsGetReceiptsThatSayWhy() {
    Action bad = schedule("bad", "k");
    List<String> parents = IntStream.range(0, 257).mapToObj("%080x"::formatted).toList();
    Hlc future = HybridClock.reading(System.currentTimeMillis() + 3_600_000, 0);
    Map<VerifiedOp, Reason> expected = new LinkedHashMap<>();
    expected.put(VerifiedOp.sign(ops.owner(), ops.draft(bad).setHlc(future)), Reason.CLOCK_AHEAD);
    expected.put(
        VerifiedOp.sign(ops.owner(), ops.draft(bad).addAllParents(parents)),
        Reason.TOO_MANY_PARENTS);
    expected.put(
        VerifiedOp.sign(ops.owner(), ops.draft(bad).setVersion(2)), Reason.UNSUPPORTED_VERSION);
    expected.put(ops.byOwner(actionFromTheFuture()), Reason.UNKNOWN_ACTION);
    expected.put(ops.by(SigningKey.generate(), bad), Reason.NOT_A_MEMBER);
    List<VerifiedOp> all = List.copyOf(expected.keySet());

    kafka.publish(all);

    assertThat(kafka.receiptsUntil(all.get(all.size() - 1)).stream().skip(1))
        .allMatch(receipt -> receipt.getStatus() == Receipt.Status.REJECTED)
        .extracting(Receipt::getReason)
        .containsExactlyElementsOf(expected.values());
  }

  @Test
  void aReplayedOpGetsItsFirstReceiptAndChangesNothing() {
    VerifiedOp op = ops.byOwner(schedule("once", "k"));
    Receipt first = http.applied(op);

    assertThat(http.receipt(op, "")).isEqualTo(first.toBuilder().setDuplicate(true).build());
    assertThat(http.get("", GroupState.parser()).getSequence()).isEqualTo(first.getSequence());
  }

  @Test
  void misplacedRecordsAreRepublishedAndDoNotForkTheGroup() {
    VerifiedOp wrongPartition = ops.byOwner(schedule("a", "k"));
    VerifiedOp wrongKey = ops.byOwner(schedule("b", "k"));
    VerifiedOp noKey = ops.byOwner(schedule("c", "k"));
    kafka.write(1 - partition, key, wrongPartition.signed().toByteArray());
    kafka.write(partition, "other".getBytes(UTF_8), wrongKey.signed().toByteArray());
    kafka.write(1 - partition, null, noKey.signed().toByteArray());

    assertThat(Stream.of(wrongPartition, wrongKey, noKey).map(kafka::receipt))
        .allMatch(
            receipt -> receipt.getStatus() == Receipt.Status.APPLIED && !receipt.getDuplicate())
        .extracting(Receipt::getSequence)
        .containsExactlyInAnyOrder(2L, 3L, 4L);
    assertThat(http.jobIds(ops.owner(), "/jobs?min_sequence=4")).containsExactly("a", "b", "c");
  }

  @Test
  void onlyAFounderCreatesAGroup() {
    Ops stranger = Ops.forNewGroup(SigningKey.generate());
    Http theirs = Http.of(Shared.SERVICE, stranger);

    assertThat(theirs.receipt(stranger.founding(), "").getReason()).isEqualTo(Reason.NOT_A_FOUNDER);
    assertThat(Http.problem(theirs.read(stranger.owner(), ""), 404).getCode())
        .isEqualTo("UNKNOWN_GROUP");
  }

  @Test
  void theLargestOpsAndOutputsFitInRecords() {
    for (int op = 0; op < 3; op++) {
      String prefix = "large-" + op + "-";
      http.apply(
          IntStream.range(0, 3)
              .mapToObj(i -> schedule(prefix + i, "large", 256 << 10))
              .toArray(Action[]::new));
    }
    VerifiedOp orphan =
        ops.after(ops.byOwner(noop()).id(), ops.owner(), schedule("waits", "k", 900_000));
    assertThat(http.receipt(orphan, "?wait=first").getStatus()).isEqualTo(Receipt.Status.BUFFERED);

    http.apply(claim("large", 9, 600_000));

    assertThat(http.jobIds(ops.owner(), "/jobs?state=claimed")).hasSize(9);
  }

  private static Action actionFromTheFuture() {
    try {
      return Action.parseFrom(new byte[] {(byte) 0xfa, 0x7f, 0});
    } catch (InvalidProtocolBufferException e) {
      throw new AssertionError(e);
    }
  }
}
