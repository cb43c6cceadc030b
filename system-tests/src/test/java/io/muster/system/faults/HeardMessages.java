package io.muster.system.faults;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.protobuf.Message;
import com.google.protobuf.Parser;
import java.io.BufferedReader;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.function.Consumer;

/** What one process was told of one group, in a file that outlasts the process. */
final class HeardMessages {
  static final String EVENTS = "events";
  static final String GRANTS = "grants";

  /** A kill can cut a file's last line short, which then lacks this. */
  private static final String END = ".";

  private final Path file;

  HeardMessages(Path folder, String groupId, String sort) throws IOException {
    file = Files.createTempFile(Files.createDirectories(folder.resolve(groupId)), sort, "");
  }

  synchronized void add(Message message) {
    String line = Base64.getEncoder().encodeToString(message.toByteArray()) + END + "\n";
    // Unlike a channel, this stream goes on writing when a handler's thread is interrupted.
    try (OutputStream out = new FileOutputStream(file.toFile(), true)) {
      out.write(line.getBytes(US_ASCII));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Hands over all of one sort that any process has noted of a group. */
  static <M> void read(
      Path folder, String groupId, String sort, Parser<M> parser, Consumer<M> reader)
      throws IOException {
    try (DirectoryStream<Path> files =
        Files.newDirectoryStream(folder.resolve(groupId), sort + "*")) {
      for (Path file : files) {
        try (BufferedReader lines = Files.newBufferedReader(file)) {
          for (String line; (line = lines.readLine()) != null && line.endsWith(END); ) {
            String encoded = line.substring(0, line.length() - END.length());
            reader.accept(parser.parseFrom(Base64.getDecoder().decode(encoded)));
          }
        }
      }
    }
  }
}
