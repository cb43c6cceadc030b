package io.muster.ops.internal.op;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.WireFormat;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * The fields that an op could have at some release. It takes all others out of the bytes before
 * they are parsed: once parsed, a newer field may already have displaced an older one in its oneof,
 * or have made the op unreadable.
 */
public final class FrozenSchema {
  /** Each message with its field numbers, and the type of each field that is a message. */
  public static final FrozenSchema VERSION_1 =
      new FrozenSchema(
          """
          Op: 1 2 3 4=Hlc 5 6 7 8=Action
          Hlc: 1 2
          Action: 1=ScheduleJob 2=ClaimWork 3=ClaimNext 4=CompleteJob 5=FailJob 6=YieldWork
            7=ExpireWork 8=ReportProgress 9=CancelJob 10=RetryJob 11=CreateArtifact
            12=RecordDerivation 13=Tick 14=Noop 15=ScheduleGraph 16=CancelGraph 17=RetryGraph
            32=CreateGroup 33=AddMember 34=RemoveMember 35=TransferOwnership 36=UpdateSettings
            37=CreateContext 38=JoinContext 39=LeaveContext 40=DetachContext 41=Delegate 42=Join
            43=Revoke 44=RouteKind 45=DesignateCoordinator 46=SetLimit 47=SetSchedule
            48=DeleteSchedule 49=ListKey
          ScheduleJob: 1 2 3 4 5 6 7 8 9=RetryPolicy
          ClaimWork: 1 2 3
          ClaimNext: 1 2 3 4 5 6
          CompleteJob: 1 2 3 4 5 6
          FailJob: 1 2 3 4
          YieldWork: 1 2
          ExpireWork: 1 2
          ReportProgress: 1 2 3=Progress
          CancelJob: 1
          RetryJob: 1
          CreateArtifact: 1 2 3 4 5 6 7
          RecordDerivation: 1 2
          Tick:
          Noop:
          ScheduleGraph: 1 2=GraphTask 3=GraphEdge 4 5 6 7=RetryPolicy 8 9 10 11
          CancelGraph: 1
          RetryGraph: 1
          CreateGroup: 1 2=Settings 3
          AddMember: 1 2 3=Capability
          RemoveMember: 1
          TransferOwnership: 1 2
          UpdateSettings: 1=Settings
          CreateContext: 1 2
          JoinContext: 1 2
          LeaveContext: 1 2
          DetachContext: 1
          Delegate: 1
          Join: 1
          Revoke: 1 2
          RouteKind: 1 2
          DesignateCoordinator: 1
          SetLimit: 1=Limit
          SetSchedule: 1=Schedule
          DeleteSchedule: 1
          ListKey: 1 2
          RetryPolicy: 1 2 3
          Progress: 1 2
          GraphTask: 1 2 3
          GraphEdge: 1 2
          Settings: 1 2 3 4 5 6
          Capability: 1 2
          Limit: 1 2 3 4 5
          Schedule: 1 2 3 4=ZoneOffset 5 6 7 8 9 10=RetryPolicy 11 12 13
          ZoneOffset: 1 2
          """);

  private record Fields(Set<Integer> numbers, Map<Integer, Fields> messages) {}

  private final Map<String, Fields> byMessage = new HashMap<>();

  FrozenSchema(String listing) {
    Fields fields = fieldsOf("Op");
    for (String word : listing.strip().split("\\s+", -1)) {
      if (word.endsWith(":")) {
        fields = fieldsOf(word.substring(0, word.length() - 1));
        continue;
      }
      String[] numberAndType = word.split("=", -1);
      int number = Integer.parseInt(numberAndType[0]);
      fields.numbers().add(number);
      if (numberAndType.length > 1) fields.messages().put(number, fieldsOf(numberAndType[1]));
    }
  }

  /** Returns whether the bytes of an op hold no field but those of this schema. */
  boolean covers(ByteString op) throws IOException {
    return covers(op.newCodedInput(), named("Op"));
  }

  /** Returns the bytes of an op without the fields that this schema lacks. */
  ByteString narrow(ByteString op) throws IOException {
    return narrow(op, named("Op"));
  }

  private Fields named(String message) {
    return Objects.requireNonNull(byMessage.get(message));
  }

  private Fields fieldsOf(String message) {
    return byMessage.computeIfAbsent(message, name -> new Fields(new HashSet<>(), new HashMap<>()));
  }

  private static boolean covers(CodedInputStream in, Fields fields) throws IOException {
    for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
      int number = WireFormat.getTagFieldNumber(tag);
      if (!fields.numbers().contains(number)) return false;
      Fields inner = fields.messages().get(number);
      if (inner != null && isDelimited(tag)) {
        int outer = in.pushLimit(in.readRawVarint32());
        if (!covers(in, inner)) return false;
        in.popLimit(outer);
      } else {
        skip(in, tag);
      }
    }
    return true;
  }

  private static ByteString narrow(ByteString message, Fields fields) throws IOException {
    CodedInputStream in = message.newCodedInput();
    ByteString.Output kept = ByteString.newOutput(message.size() + 1);
    CodedOutputStream out = CodedOutputStream.newInstance(kept, message.size() + 1);
    int start = 0;
    for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
      int number = WireFormat.getTagFieldNumber(tag);
      Fields inner = fields.messages().get(number);
      if (inner != null && isDelimited(tag)) {
        out.writeBytes(number, narrow(in.readBytes(), inner));
      } else {
        skip(in, tag);
        if (fields.numbers().contains(number)) {
          out.writeRawBytes(message.substring(start, in.getTotalBytesRead()));
        }
      }
      start = in.getTotalBytesRead();
    }
    out.flush();
    return kept.toByteString();
  }

  private static boolean isDelimited(int tag) {
    return WireFormat.getTagWireType(tag) == WireFormat.WIRETYPE_LENGTH_DELIMITED;
  }

  private static void skip(CodedInputStream in, int tag) throws IOException {
    if (!in.skipField(tag)) throw new IOException("a group ends that never began");
  }
}
