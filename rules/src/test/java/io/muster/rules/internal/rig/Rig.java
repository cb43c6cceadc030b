package io.muster.rules.internal.rig;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Change;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Op;
import io.muster.proto.Receipt;
import io.muster.rules.internal.Chores;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.ucan.DelegationTokens;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * One group under a clock that the test moves. It plays the pipeline's part: it stamps log time,
 * admits {@code owner} alone as a founder, and publishes chores as the key {@code service}.
 */
public final class Rig {
  public final Names names = new Names();
  public final String groupId = GroupIds.of(names.did("owner"), "test");

  private final Map<String, HybridClock> clocks = new HashMap<>();
  private final List<Consumer<Step>> listeners = new ArrayList<>();
  private final Store store;
  private final RulesVersion version;
  private RulesVersion offered = RulesVersion.NEWEST;
  private long nowMs = 1_000;
  private long brokerAheadMs;
  private long nonce;
  private long slowestNanos;

  public Rig(Store store) {
    this(store, RulesVersion.NEWEST);
  }

  /** {@code version} is the one that {@link #found} asks for. */
  public Rig(Store store, RulesVersion version) {
    this.store = store;
    this.version = version;
  }

  /** Sets the newest version that the service offers. */
  public void offer(RulesVersion newest) {
    offered = newest;
  }

  public RulesVersion offered() {
    return offered;
  }

  /** Founds the group, with settings such as {@code settings.contest_ms=0}. */
  public Rig found(String settings) {
    given("owner", "create_group name=test rules_version=" + version.number() + " " + settings);
    return this;
  }

  public Rig admit(String capabilities, String... members) {
    for (String name : members) {
      given("owner", "add_member member=@" + name + " capabilities=" + capabilities);
    }
    return this;
  }

  public void listen(Consumer<Step> listener) {
    listeners.add(listener);
  }

  public long nowMs() {
    return nowMs;
  }

  /** Sets how far the broker's clock is ahead of everyone else's. */
  public void setBrokerAhead(long aheadMs) {
    brokerAheadMs = aheadMs;
  }

  public long brokerMs() {
    return nowMs + brokerAheadMs;
  }

  public GroupView view() {
    return new GroupView(store, groupId);
  }

  /** Issues a token from now on, and names its chain. {@code parent} names another, or is empty. */
  public void token(String name, String from, String to, String rights, long forMs, String parent) {
    List<String> chain = new ArrayList<>(parent.isEmpty() ? List.of() : names.chain(parent));
    chain.add(
        0,
        DelegationTokens.issue(
            names.key(from),
            groupId,
            names.did(to),
            Notation.capabilities(rights),
            nowMs,
            nowMs + forMs,
            chain.isEmpty() ? null : chain.get(0)));
    names.nameChain(name, chain);
  }

  public Op.Builder draft(String actions) {
    return Op.newBuilder().addAllActions(new Notation(names).actions(actions));
  }

  /** Signs a draft, stamped by the author's own clock unless it has a stamp. */
  public VerifiedOp sign(String author, Op.Builder draft) {
    if (!draft.hasHlc()) {
      draft.setHlc(clocks.computeIfAbsent(author, name -> new HybridClock(this::nowMs)).tick());
    }
    draft.setGroupId(groupId).setNonce(ByteString.copyFromUtf8(Long.toString(nonce++)));
    return VerifiedOp.sign(names.key(author), draft);
  }

  public Duration slowestStep() {
    return Duration.ofNanos(slowestNanos);
  }

  public Step publish(VerifiedOp op) {
    long startNanos = System.nanoTime();
    Step step =
        Rules.foundedBy(op).orElse(names.did("owner")).equals(names.did("owner"))
            ? Rules.step(store, op, brokerMs(), op.author().equals(names.did("service")), offered)
            : Rules.refuse(store, op, brokerMs(), Refusal.NOT_A_FOUNDER.of(op.author()));
    slowestNanos = Math.max(slowestNanos, System.nanoTime() - startNanos);
    listeners.forEach(listener -> listener.accept(step));
    return step;
  }

  public Step send(String author, String actions) {
    return publish(sign(author, draft(actions)));
  }

  /** Sends an op that must be applied. */
  public Step given(String author, String actions) {
    Step step = send(author, actions);
    assertThat(receipts(step))
        .as(actions)
        .filteredOn(receipt -> receipt.getOpId().equals(step.events().get(0).event().getOpId()))
        .extracting(Receipt::getDetail)
        .containsExactly("");
    return step;
  }

  /** Gives one action for each number below {@code count}, put in place of {@code #}. */
  public void givenEach(String author, int count, String action) {
    for (int from = 0; from < count; from += 1_000) {
      given(
          author,
          IntStream.range(from, Math.min(count, from + 1_000))
              .mapToObj(number -> action.replace("#", Integer.toString(number)))
              .collect(joining(";")));
    }
  }

  /** Lets time pass with the service down. */
  public void jump(long durationMs) {
    nowMs += durationMs;
  }

  /** Lets time pass with the service doing each chore the moment that it is due. */
  public List<Step> pass(long durationMs) {
    long endMs = nowMs + durationMs;
    List<Step> steps = new ArrayList<>();
    for (long dueMs = choreDueMs(); dueMs <= endMs; dueMs = choreDueMs()) {
      nowMs = Math.max(nowMs, dueMs);
      List<VerifiedOp> chores = chores();
      assertThat(chores).as("chores due at %d", nowMs).isNotEmpty();
      chores.forEach(chore -> steps.add(publish(chore)));
      assertThat(steps.size()).as("chores in one wait").isLessThan(100_000);
    }
    nowMs = endMs;
    return steps;
  }

  /** Returns the ops that the service would publish now. */
  public List<VerifiedOp> chores() {
    return Chores.due(store, groupId, nowMs, 0).stream()
        .map(chore -> sign("service", chore))
        .toList();
  }

  public static List<Receipt> receipts(Step step) {
    return step.events().stream().flatMap(it -> it.event().getReceiptsList().stream()).toList();
  }

  public static List<Change> changes(Step step) {
    return step.events().stream().flatMap(it -> it.event().getChangesList().stream()).toList();
  }

  /** Returns the jobs as a step's changes of one cause left them. */
  public static List<Job> jobs(Step step, JobChange.Cause cause) {
    return changes(step).stream()
        .filter(change -> change.getJob().getCause() == cause)
        .map(change -> change.getJob().getJob())
        .toList();
  }

  private long choreDueMs() {
    return StoredState.head(store, groupId)
        .map(head -> Chores.dueMs(head, 0))
        .orElse(Long.MAX_VALUE);
  }
}
