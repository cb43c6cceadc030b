package io.muster.rules.internal.graph;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import io.muster.proto.Action;
import io.muster.proto.ClaimNext;
import io.muster.proto.CompleteJob;
import io.muster.proto.FailJob;
import io.muster.proto.Graph;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Tick;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** One group under the real rules, driven as the graph "g" would drive it. */
final class GraphLog {
  final String owner = "owner";
  final MemoryStore store = new MemoryStore();

  private final Rig rig = new Rig(store).found("");
  private final List<String> granted = new ArrayList<>();

  /** Admits a member, and returns its name. */
  String member(String capabilities) {
    rig.admit(capabilities, "member");
    return "member";
  }

  void remove(String member) {
    rig.given(owner, "remove_member member=@" + member);
  }

  /** Sends one action, of whichever sort the message is, and returns why it was refused. */
  Reason send(String author, Message.Builder request) {
    Action.Builder action = Action.newBuilder();
    Action.getDescriptor().getFields().stream()
        .filter(field -> field.getMessageType().equals(request.getDescriptorForType()))
        .forEach(field -> action.setField(field, request.build()));
    Step step = rig.publish(rig.sign(author, Op.newBuilder().addActions(action)));
    Rig.jobs(step, JobChange.Cause.GRANTED).forEach(job -> granted.add(name(job)));
    return Rig.receipts(step).get(0).getReason();
  }

  void apply(Message.Builder request) {
    assertThat(send(owner, request)).isEqualTo(Reason.NONE);
  }

  static ClaimNext.Builder claim(int count) {
    return ClaimNext.newBuilder().addKinds("*").setCount(count).setLeaseDurationMs(600_000);
  }

  /** Claims up to that many tasks, and returns their names. */
  List<String> take(int count) {
    apply(claim(count));
    return newGrants();
  }

  List<String> newGrants() {
    List<String> names = List.copyOf(granted);
    granted.clear();
    return names;
  }

  CompleteJob.Builder completion(String task) {
    return CompleteJob.newBuilder()
        .setJobId("g/" + task)
        .setAttempt(job(task).getAttempt())
        .setResult(ByteString.copyFrom(task, UTF_8));
  }

  void complete(String... tasks) {
    for (String task : tasks) apply(completion(task));
  }

  void fail(String task, boolean retryable) {
    apply(
        FailJob.newBuilder()
            .setJobId("g/" + task)
            .setAttempt(job(task).getAttempt())
            .setRetryable(retryable));
  }

  void pass(long ms) {
    rig.jump(ms);
    apply(Tick.newBuilder());
  }

  GroupView view() {
    return rig.view();
  }

  Graph graph() {
    return view().graph("g").orElseThrow();
  }

  Job job(String task) {
    return view().job("g/" + task).orElseThrow();
  }

  /** Returns each task's state in the order of ranks, as in {@code a=COMPLETED b=PENDING}. */
  String states() {
    return view().listings().tasks("g", new Pager("", 100)).getTasksList().stream()
        .map(task -> task.getName() + "=" + task.getState())
        .collect(Collectors.joining(" "));
  }

  private static String name(Job job) {
    return job.getJobId().substring(job.getGraphId().length() + 1);
  }
}
