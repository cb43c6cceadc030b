package io.muster.graphs.internal.task;

import com.google.protobuf.ByteString;
import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.graphs.internal.workspace.Modes;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Hex;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Collection;
import java.util.function.ToIntFunction;

/** A task's cache key. It holds no name, absolute path or time, so it is the same everywhere. */
final class TaskHash {
  private static final int OWNER_RUN = 0100;
  private static final int PLAIN = 0644;
  private static final int RUNNABLE = 0755;
  private static final int UNUSUAL_MODE = 1 << 16;

  private final MessageDigest digest = Sha256.digest();

  private TaskHash() {}

  /** Takes the inputs in the order of their paths. */
  static String of(TaskSpec spec, Collection<Entry> inputs) {
    return of(spec, inputs, TaskHash::mode);
  }

  /** Returns the key under which 0.1.0 cached a task whose inputs are files. */
  static String beforeRevision1(TaskSpec spec, Collection<Entry> files) {
    return of(spec, files, file -> file.getMode() & OWNER_RUN);
  }

  private static String of(TaskSpec spec, Collection<Entry> inputs, ToIntFunction<Entry> mode) {
    TaskHash hash = new TaskHash().add("muster.task.v1").add(spec.getRun()).add(spec.getDir());
    hash.add(spec.getEnvCount());
    for (TaskSpec.Variable variable : spec.getEnvList()) {
      hash.add(variable.getName()).add(variable.getValue());
    }
    hash.add(spec.getOutputsCount());
    for (String output : spec.getOutputsList()) hash.add(output);
    for (Entry input : inputs) {
      hash.add(input.getPath()).add(input.getContent().getSha256());
      hash.add(mode.applyAsInt(input)).add(input.getLink() + input.getViaLink());
    }
    return Hex.of(hash.digest.digest());
  }

  /** The commonest modes hash as they did in 0.1.0, so that one look-up finds either entry. */
  private static int mode(Entry input) {
    if (!input.getLink().isEmpty()) return 0;
    int mode = Modes.of(input);
    boolean common = mode == RUNNABLE || (input.hasContent() && mode == PLAIN);
    return common ? mode & OWNER_RUN : mode | UNUSUAL_MODE;
  }

  private TaskHash add(String text) {
    return add(ByteString.copyFromUtf8(text));
  }

  private TaskHash add(ByteString bytes) {
    add(bytes.size());
    digest.update(bytes.asReadOnlyByteBuffer());
    return this;
  }

  private TaskHash add(int number) {
    digest.update(ByteBuffer.allocate(Integer.BYTES).putInt(number).array());
    return this;
  }
}
