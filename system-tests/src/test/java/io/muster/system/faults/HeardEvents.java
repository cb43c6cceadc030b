package io.muster.system.faults;

import io.muster.proto.Event;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Base64;
import java.util.function.Consumer;

/** What one process was told on its event streams, in a file that outlasts the process. */
final class HeardEvents implements Consumer<Event> {
  /** A kill can cut a file's last line short, which then lacks this. */
  private static final String END = ".";

  private final Path file;

  HeardEvents(Path folder) throws IOException {
    file = Files.createTempFile(Files.createDirectories(folder), "events", "");
  }

  @Override
  public synchronized void accept(Event event) {
    try {
      Files.writeString(
          file,
          Base64.getEncoder().encodeToString(event.toByteArray()) + END + "\n",
          StandardOpenOption.APPEND);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Hands over what every process has noted in a folder. */
  static void read(Path folder, Consumer<Event> reader) throws IOException {
    try (DirectoryStream<Path> files = Files.newDirectoryStream(folder)) {
      for (Path file : files) {
        try (BufferedReader lines = Files.newBufferedReader(file)) {
          for (String line; (line = lines.readLine()) != null && line.endsWith(END); ) {
            String encoded = line.substring(0, line.length() - END.length());
            reader.accept(Event.parseFrom(Base64.getDecoder().decode(encoded)));
          }
        }
      }
    }
  }
}
