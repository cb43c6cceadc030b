package io.muster.ops.internal.index;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.WireFormat;
import io.muster.ops.internal.kafka.Framing;
import io.muster.proto.Change;
import io.muster.proto.Event;
import java.io.IOException;
import java.util.Arrays;

/**
 * The index lists the events that hold a derivation twice: for their group, and as one of its own.
 */
public final class DerivationEvents {
  private DerivationEvents() {}

  /** Returns the key of a group's such events. No group has it, as it is a byte too long. */
  public static byte[] key(byte[] groupKey) {
    byte[] key = Arrays.copyOf(groupKey, groupKey.length + 1);
    key[groupKey.length] = 'd';
    return key;
  }

  /** Returns whether a record's value is such an event. It reads one tag of each change. */
  public static boolean includes(byte[] value) {
    int start = Framing.messageStart(value);
    CodedInputStream in = CodedInputStream.newInstance(value, start, value.length - start);
    try {
      for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
        if (WireFormat.getTagFieldNumber(tag) != Event.CHANGES_FIELD_NUMBER) {
          in.skipField(tag);
          continue;
        }
        int outer = in.pushLimit(in.readRawVarint32());
        if (WireFormat.getTagFieldNumber(in.readTag()) == Change.DERIVATION_FIELD_NUMBER)
          return true;
        in.skipRawBytes(in.getBytesUntilLimit());
        in.popLimit(outer);
      }
      return false;
    } catch (IOException e) {
      return false;
    }
  }
}
