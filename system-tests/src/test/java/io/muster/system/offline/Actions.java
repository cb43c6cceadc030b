package io.muster.system.offline;

import com.google.protobuf.ByteString;
import io.muster.proto.Action;
import io.muster.proto.ClaimWork;
import io.muster.proto.Member;
import io.muster.proto.Op;
import io.muster.rules.internal.Capabilities;

/** The actions that the tests in this package sign. */
final class Actions {
  private Actions() {}

  static Action schedule(String jobId, String payload) {
    Action.Builder action = Action.newBuilder();
    action
        .getScheduleJobBuilder()
        .setJobId(jobId)
        .setKind("shout")
        .setPayload(ByteString.copyFromUtf8(payload));
    return action.build();
  }

  static Action addAdmin(String did) {
    Action.Builder action = Action.newBuilder();
    action
        .getAddMemberBuilder()
        .setMember(did)
        .setRole(Member.Role.ADMIN)
        .addAllCapabilities(Capabilities.ALL);
    return action.build();
  }

  static Action claim(String jobId) {
    return Action.newBuilder()
        .setClaimWork(ClaimWork.newBuilder().setJobId(jobId).setLeaseDurationMs(3_600_000))
        .build();
  }

  /** Returns an op that schedules the jobs {@code PREFIX0} and on. */
  static Op.Builder scheduleMany(String prefix, int count) {
    Op.Builder op = Op.newBuilder();
    for (int i = 0; i < count; i++) op.addActions(schedule(prefix + i, "payload " + i));
    return op;
  }
}
