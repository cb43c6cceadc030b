package io.muster.system.faults;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A folder whose disk can be filled. It is a tmpfs where this user may mount one. Elsewhere, or
 * with {@code -Dmuster.mount=false}, the process that uses it is given a limit on the size of its
 * files.
 */
public final class SmallDisk implements AutoCloseable {
  private final Path folder;
  private final boolean mounted;

  public SmallDisk(Path folder, int megabytes) throws IOException {
    this.folder = Files.createDirectories(folder);
    this.mounted =
        Boolean.parseBoolean(System.getProperty("muster.mount", "true"))
            && succeeds(
                "mount",
                "-t",
                "tmpfs",
                "-o",
                "size=" + megabytes + "m",
                "tmpfs",
                folder.toString());
  }

  public Path folder() {
    return folder;
  }

  /** Calling it again takes the room that has been freed since. */
  public void fill(ProcessHandle user) throws IOException {
    if (!mounted) {
      limit(user, "65536");
      return;
    }
    try (OutputStream out = Files.newOutputStream(ballast(), CREATE, APPEND)) {
      while (true) out.write(new byte[1 << 16]);
    } catch (IOException full) {
      assertThat(full).hasMessageContaining("No space left on device");
    }
  }

  public void makeRoom(ProcessHandle user) throws IOException {
    if (mounted) Files.delete(ballast());
    else limit(user, "unlimited");
  }

  /** End the process that uses the folder first. */
  @Override
  public void close() throws IOException {
    if (mounted) assertThat(succeeds("umount", "--lazy", folder.toString())).as("umount").isTrue();
  }

  private Path ballast() {
    return folder.resolve("ballast");
  }

  private static void limit(ProcessHandle user, String bytes) throws IOException {
    assertThat(succeeds("prlimit", "--pid", "" + user.pid(), "--fsize=" + bytes + ":"))
        .as("prlimit")
        .isTrue();
  }

  private static boolean succeeds(String... command) throws IOException {
    ProcessBuilder quiet =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.DISCARD);
    return quiet.start().onExit().join().exitValue() == 0;
  }
}
