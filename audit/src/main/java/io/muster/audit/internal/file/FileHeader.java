package io.muster.audit.internal.file;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Hex;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * The first frame of a file: whose log it holds, and where in the chain it starts.
 *
 * @param growing a sink wrote the file, so it may end anywhere. An export's files end with a mark.
 *     Nobody signs this, so it serves only to tell a broken copy from a file still being written.
 */
record FileHeader(String groupId, boolean growing, long firstSequence, ByteString previousHash) {
  private static final int GROUP_BYTES = 16;
  private static final int FIXED_BYTES = GROUP_BYTES + 1 + Long.BYTES;

  static FileHeader read(FrameReader frames, long sequence) throws IOException, BadLogException {
    Frame frame = frames.next(sequence);
    if (frame == null) throw frames.bad(sequence, "the file is cut off before its header ends");
    int hashBytes = frame.body().length - FIXED_BYTES;
    if (frame.kind() != Frame.HEADER
        || (hashBytes != 0 && hashBytes != Sha256.BYTES)
        || Byte.toUnsignedInt(frame.body()[GROUP_BYTES]) > 1) {
      throw frames.bad(sequence, "the file's first frame is not a header");
    }
    ByteBuffer body = ByteBuffer.wrap(frame.body());
    String groupId = Hex.of(ByteString.copyFrom(body, GROUP_BYTES));
    FileHeader header =
        new FileHeader(groupId, body.get() != 0, body.getLong(), ByteString.copyFrom(body));
    if (!frames.place().file().endsWith(header.fileName())) {
      throw frames.bad(sequence, "the file's header says that its name is " + header.fileName());
    }
    return header;
  }

  String fileName() {
    return AuditLog.fileName(groupId, firstSequence);
  }

  ChainPosition start() {
    return ChainPosition.afterEntry(firstSequence - 1, previousHash);
  }

  Frame toFrame() {
    ByteBuffer body = ByteBuffer.allocate(FIXED_BYTES + previousHash.size());
    body.put(Hex.parse(groupId)).put((byte) (growing ? 1 : 0)).putLong(firstSequence);
    previousHash.copyTo(body);
    return new Frame(Frame.HEADER, body.array());
  }
}
