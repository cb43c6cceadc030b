package io.muster.audit.internal.file;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A file that frames are added to. It is open only between a write and the next sync. */
final class OutputFile {
  private record Handle(FileChannel channel, OutputStream buffer) {}

  private final Path path;
  private long sizeBytes;
  private @Nullable Handle handle;

  private OutputFile(Path path, long sizeBytes) {
    this.path = path;
    this.sizeBytes = sizeBytes;
  }

  /** Creates the file in one step, so that no crash leaves one without its header. */
  static OutputFile create(Path folder, FileHeader header) throws IOException {
    ByteArrayOutputStream start = new ByteArrayOutputStream();
    Frame.startFile(start);
    header.toFrame().writeTo(start);
    Path path = Files.createDirectories(folder).resolve(header.fileName());
    WholeFile.write(path, start.toByteArray());
    return new OutputFile(path, start.size());
  }

  /** Goes on at {@code end}, dropping the part of a frame that a crash may have left after it. */
  static OutputFile resume(FramePlace end) throws IOException {
    try (FileChannel channel = FileChannel.open(end.file(), WRITE)) {
      // What a killed process wrote may not be on disk yet, and is about to be counted as written.
      channel.truncate(end.offset()).force(true);
    }
    return new OutputFile(end.file(), end.offset());
  }

  long sizeBytes() {
    return sizeBytes;
  }

  void write(Frame frame) throws IOException {
    if (handle == null) {
      FileChannel channel = FileChannel.open(path, APPEND);
      handle = new Handle(channel, new BufferedOutputStream(Channels.newOutputStream(channel)));
    }
    frame.writeTo(handle.buffer());
    sizeBytes += frame.size();
  }

  void flush() throws IOException {
    if (handle != null) handle.buffer().flush();
  }

  void sync() throws IOException {
    if (handle == null) return;
    try (FileChannel channel = handle.channel()) {
      flush();
      channel.force(false);
    } finally {
      handle = null;
    }
  }
}
