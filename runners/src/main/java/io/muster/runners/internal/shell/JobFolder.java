package io.muster.runners.internal.shell;

import io.muster.client.ActiveJob;
import io.muster.client.JobFailure;
import io.muster.ops.internal.file.Folders;
import io.muster.ops.internal.text.Text;
import io.muster.rules.internal.step.Bounds;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** The private folder of one attempt: its payload, and the files that it leaves as artifacts. */
record JobFolder(Path path, ActiveJob job) implements AutoCloseable {
  static JobFolder create(ActiveJob job) throws IOException {
    JobFolder folder = new JobFolder(Files.createTempDirectory("muster-job-"), job);
    // Unlike a channel, this stream is not closed by an interrupt.
    try (OutputStream payload = new FileOutputStream(folder.path.resolve("payload").toFile())) {
      payload.write(job.payload());
      Files.createDirectory(folder.artifacts());
      return folder;
    } catch (IOException e) {
      folder.close();
      throw e;
    }
  }

  Path artifacts() {
    return path.resolve("artifacts");
  }

  /** Puts each file on the log, with its name as its type. */
  void recordArtifacts() throws IOException {
    try (Stream<Path> files = Files.list(artifacts())) {
      for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
        String name = String.valueOf(file.getFileName());
        if (Files.size(file) > Bounds.SMALL_CONTENT_BYTES) {
          throw JobFailure.permanent(
              "the artifact %s is over %d bytes; store it elsewhere, and leave its address and hash"
                  .formatted(Text.quoted(name), Bounds.SMALL_CONTENT_BYTES));
        }
        job.artifact(name, Files.readAllBytes(file));
      }
    }
  }

  @Override
  public void close() throws IOException {
    Folders.delete(path);
  }
}
