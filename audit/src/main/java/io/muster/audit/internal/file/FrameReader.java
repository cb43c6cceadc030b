package io.muster.audit.internal.file;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Reads the frames of one file and checks their checksums. */
public final class FrameReader implements Closeable {
  private final Path file;
  private final InputStream in;
  private long frameStart;
  private long frameEnd;
  private boolean torn;

  public FrameReader(Path file) throws IOException {
    this.file = file;
    this.in = new BufferedInputStream(Files.newInputStream(file), 1 << 16);
  }

  /**
   * Returns the next frame, or null if no whole one is left.
   *
   * @param sequence the entry to name if the frame is damaged
   */
  public @Nullable Frame next(long sequence) throws IOException, BadLogException {
    if (frameEnd == 0) readFormat(sequence);
    frameStart = frameEnd;
    byte[] prefix = new byte[Frame.PREFIX_BYTES];
    int prefixBytes = in.readNBytes(prefix, 0, prefix.length);
    torn = prefixBytes > 0;
    if (prefixBytes < prefix.length) return null;

    ByteBuffer fields = ByteBuffer.wrap(prefix);
    byte kind = fields.get();
    int length = fields.getInt();
    if (fields.getInt() != Frame.checksum(prefix, prefix.length - Integer.BYTES)
        || Integer.compareUnsigned(length, Frame.MAX_BODY_BYTES) > 0) {
      throw bad(sequence, "the start of the frame is damaged");
    }
    byte[] body = new byte[length];
    if (in.readNBytes(body, 0, length) < length) return null;
    byte[] checksum = in.readNBytes(Integer.BYTES);
    if (checksum.length < Integer.BYTES) return null;
    if (ByteBuffer.wrap(checksum).getInt() != Frame.checksum(body, length)) {
      throw bad(sequence, "the frame's bytes do not match its checksum");
    }
    Frame frame = new Frame(kind, body);
    frameEnd += frame.size();
    torn = false;
    return frame;
  }

  /** Returns where the frame last asked for starts, or would have started. */
  public FramePlace place() {
    return new FramePlace(file, frameStart);
  }

  /** Returns whether the file ended inside a frame. */
  boolean isTorn() {
    return torn;
  }

  BadLogException bad(long sequence, String problem) {
    return new BadLogException(sequence, problem).at(place());
  }

  private void readFormat(long sequence) throws IOException, BadLogException {
    if (!new String(in.readNBytes(Frame.FORMAT.length()), US_ASCII).equals(Frame.FORMAT)) {
      throw bad(
          sequence,
          "the file does not start with %s: it is damaged, or a later release wrote it"
              .formatted(Frame.FORMAT.strip()));
    }
    frameEnd = Frame.FORMAT.length();
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
