package io.muster.runners.internal.shell;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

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
import java.util.ArrayList;
import java.util.List;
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

  /** Puts each file on the log, with its path in the folder as its type: all of them, or none. */
  void recordArtifacts() throws IOException {
    List<Path> files = artifactFiles();
    for (Path file : files) check(file);
    for (Path file : files) job.artifact(name(file), Files.readAllBytes(file));
  }

  @Override
  public void close() throws IOException {
    Folders.delete(path);
  }

  private List<Path> artifactFiles() throws IOException {
    if (!Files.exists(artifacts(), NOFOLLOW_LINKS)) return List.of();
    if (!Files.isDirectory(artifacts())) {
      throw JobFailure.permanent("$MUSTER_ARTIFACTS is no longer a folder; leave files inside it");
    }
    List<Path> files = new ArrayList<>();
    collect(artifacts(), files);
    if (files.size() <= Bounds.ARTIFACTS_PER_JOB) return files;
    throw JobFailure.permanent(
        "the command left %d artifacts, and the limit is %d; pack them into fewer files"
            .formatted(files.size(), Bounds.ARTIFACTS_PER_JOB));
  }

  private void collect(Path folder, List<Path> files) throws IOException {
    if (!Files.isReadable(folder) || !Files.isExecutable(folder)) {
      throw JobFailure.permanent(
          "the folder %s is closed to the worker; make it readable"
              .formatted(Text.quoted("$MUSTER_ARTIFACTS/" + name(folder))));
    }
    List<Path> children;
    try (Stream<Path> all = Files.list(folder)) {
      children = all.sorted().toList();
    }
    for (Path child : children) {
      if (Files.isDirectory(child, NOFOLLOW_LINKS)) collect(child, files);
      else files.add(child);
    }
  }

  private void check(Path file) throws IOException {
    String artifact = "the artifact " + Text.quoted(name(file));
    if (!Files.isRegularFile(file)) {
      throw JobFailure.permanent(
          artifact + " is not a file, a folder or a link to a file; leave a copy, or remove it");
    }
    if (!Text.fits(name(file), Bounds.NAME_BYTES)) {
      throw JobFailure.permanent(
          "%s has a name of over %d bytes in UTF-8; give the file a shorter name"
              .formatted(artifact, Bounds.NAME_BYTES));
    }
    if (!Files.isReadable(file)) {
      throw JobFailure.permanent(artifact + " is closed to the worker; make the file readable");
    }
    if (Files.size(file) > Bounds.SMALL_CONTENT_BYTES) {
      throw JobFailure.permanent(
          "%s is over %d bytes; store it elsewhere, and leave its address and hash"
              .formatted(artifact, Bounds.SMALL_CONTENT_BYTES));
    }
  }

  private String name(Path file) {
    return artifacts().relativize(file).toString();
  }
}
