package io.muster.system.service;

import static io.muster.system.service.Ops.noop;
import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.step.Bounds;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("full")
class CausalOrderTest {
  @AutoClose private static final TestService SERVICE = TestService.start();

  @AutoClose private final Kafka kafka = new Kafka(new Topics(SERVICE.topicPrefix()));
  private final Http http = Http.withNewGroup(SERVICE);
  private final Ops ops = http.ops();

  @ParameterizedTest
  @ValueSource(strings = {"reversed", "shuffled"})
  void theCommitsOfARealRepositoryApplyOnceAfterTheirParents(String order) throws IOException {
    Path file = Path.of(System.getProperty("muster.data"), "causal-dag", "flask-commits.txt");
    Map<String, VerifiedOp> byCommit = new LinkedHashMap<>();
    for (String line : Files.readAllLines(file)) {
      List<String> fields = List.of(line.split("\\s+"));
      Op.Builder draft = ops.draft(schedule(fields.get(0), "commit"));
      fields
          .subList(1, fields.size() - 1)
          .forEach(parent -> draft.addParents(byCommit.get(parent).id()));
      byCommit.put(fields.get(0), VerifiedOp.sign(ops.owner(), draft));
    }
    assertThat(byCommit).hasSize(5_531);
    List<VerifiedOp> published = new ArrayList<>(byCommit.values());
    VerifiedOp tip = published.get(published.size() - 1);
    if (order.equals("reversed")) Collections.reverse(published);
    else Collections.shuffle(published, new Random(5_531));

    kafka.publish(published);

    assertAppliedOnceAfterParents(published, tip);
  }

  @Test
  void aReversedChainOfAHundredThousandDrainsInBoundedSteps() {
    List<VerifiedOp> chain = new ArrayList<>(List.of(ops.byOwner(schedule("0", "link"))));
    while (chain.size() < 100_000) {
      chain.add(
          ops.after(
              chain.get(chain.size() - 1).id(), ops.owner(), schedule("" + chain.size(), "link")));
    }
    Collections.reverse(chain);
    double releasedBefore = http.metric("muster_ops_released_total");

    kafka.publish(chain);

    List<Receipt> applied = assertAppliedOnceAfterParents(chain, chain.get(0));
    Map<Long, Long> perStep =
        applied.stream()
            .collect(Collectors.groupingBy(Receipt::getSequence, Collectors.counting()));
    assertThat(perStep.values()).allMatch(count -> count <= Bounds.STEP_WORK + 1);
    assertThat(perStep).hasSizeLessThan(300);
    assertThat(http.metric("muster_rocksdb_memory_bytes"))
        .as("all stores draw on the one budget of 64 MiB")
        .isBetween(1e6, 80e6);
    // A transaction that timed out would have been redone, and its ops counted twice.
    assertThat(http.metric("muster_ops_released_total") - releasedBefore).isEqualTo(99_999);
  }

  @Test
  void strangersCannotMakeUpGroupsWithoutBound() {
    SigningKey stranger = SigningKey.generate();
    String absent = ops.byOwner(noop()).id();
    List<Reason> reasons = new ArrayList<>();
    for (int i = 0; i < 260; i++) {
      Ops madeUp = Ops.forNewGroup(stranger);
      reasons.add(
          Http.of(SERVICE, madeUp)
              .receipt(madeUp.after(absent, stranger, noop()), "?wait=first")
              .getReason());
    }
    assertThat(Collections.frequency(reasons, Reason.PARENT_MISSING))
        .isLessThanOrEqualTo(200)
        .isPositive();
    assertThat(reasons).containsOnly(Reason.PARENT_MISSING, Reason.BUFFER_FULL);

    Ops real = Ops.forNewGroup(SERVICE.founder());
    VerifiedOp founding = real.founding();
    VerifiedOp early = real.after(founding.id(), real.owner(), schedule("j", "k"));
    kafka.publish(List.of(early, founding));
    assertThat(kafka.receipt(early).getStatus()).isEqualTo(Receipt.Status.APPLIED);
  }

  private List<Receipt> assertAppliedOnceAfterParents(List<VerifiedOp> published, VerifiedOp tip) {
    Map<String, VerifiedOp> waiting =
        published.stream().collect(Collectors.toMap(VerifiedOp::id, op -> op));
    Set<String> all = Set.copyOf(waiting.keySet());
    List<Receipt> applied =
        kafka.receiptsUntil(tip).stream()
            .filter(
                receipt ->
                    receipt.getStatus() == Receipt.Status.APPLIED
                        && all.contains(receipt.getOpId()))
            .toList();
    for (Receipt receipt : applied) {
      VerifiedOp op = waiting.remove(receipt.getOpId());
      assertThat(op).as("applied twice").isNotNull();
      assertThat(op.op().getParentsList()).noneMatch(waiting::containsKey);
    }
    assertThat(waiting).isEmpty();
    return applied;
  }
}
