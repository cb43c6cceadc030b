package io.muster.audit.internal.replay;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import io.muster.ops.internal.text.Hex;
import io.muster.ops.internal.text.Text;
import java.util.List;
import java.util.Optional;

/** Names the first field in which a recorded message departs from the replayed one. */
final class Difference {
  private static final int SHOWN_BYTES = 32;

  private Difference() {}

  static String between(Message recorded, Message replayed) {
    return inFields("", recorded, replayed).orElse("it has extra fields or another encoding");
  }

  private static Optional<String> inFields(String prefix, Message recorded, Message replayed) {
    return recorded.getDescriptorForType().getFields().stream()
        .flatMap(field -> inField(prefix + field.getName(), field, recorded, replayed).stream())
        .findFirst();
  }

  private static Optional<String> inField(
      String path, FieldDescriptor field, Message recorded, Message replayed) {
    if (!field.isRepeated()) return in(path, recorded.getField(field), replayed.getField(field));
    List<?> ours = (List<?>) replayed.getField(field);
    List<?> theirs = (List<?>) recorded.getField(field);
    for (int i = 0; i < Math.min(theirs.size(), ours.size()); i++) {
      Optional<String> found = in(path + "[" + i + "]", theirs.get(i), ours.get(i));
      if (found.isPresent()) return found;
    }
    return in("the number of " + path, theirs.size(), ours.size());
  }

  private static Optional<String> in(String path, Object recorded, Object replayed) {
    if (recorded.equals(replayed)) return Optional.empty();
    if (recorded instanceof Message message) {
      return inFields(path + ".", message, (Message) replayed);
    }
    return Optional.of(
        "%s is %s in the log and %s on replay".formatted(path, show(recorded), show(replayed)));
  }

  private static String show(Object value) {
    if (value instanceof String text) return Text.quoted(text);
    if (!(value instanceof ByteString bytes)) return value.toString();
    if (bytes.isEmpty()) return "empty";
    return bytes.size() > SHOWN_BYTES
        ? Hex.of(bytes.substring(0, SHOWN_BYTES)) + "..."
        : Hex.of(bytes);
  }
}
