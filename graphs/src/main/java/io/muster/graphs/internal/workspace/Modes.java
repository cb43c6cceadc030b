package io.muster.graphs.internal.workspace;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.Objects.requireNonNull;

import io.muster.graphs.internal.proto.Entry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The POSIX modes of files and folders. */
public final class Modes {
  static final int PERMISSIONS = 0777;
  static final int ALL_BITS = 07777;
  static final int FOLDER_BITS = 01777;
  static final int SET_IDS = 06000;
  static final int OWNER_ALL = 0700;

  private static final int SET_GROUP_ID = 02000;
  private static final int RUN_BITS = 0111;
  private static final int RUNNABLE = 0755;

  private static volatile int newFolder = -1;

  private Modes() {}

  /** Returns the mode of a file or a folder. Folders that 0.1.0 listed have none, and get 755. */
  public static int of(Entry entry) {
    if (entry.hasContent()) return entry.getMode();
    return entry.hasFolderMode() ? entry.getFolderMode() : RUNNABLE;
  }

  /** Returns whether the mode is one that a new file, program or folder gets under this umask. */
  public static boolean isUsual(Entry entry) throws IOException {
    int mode = of(entry);
    return mode == ofNewFolder() || (entry.hasContent() && mode == (ofNewFolder() & ~RUN_BITS));
  }

  /** Returns what the umask leaves of 777. Java can learn that only by making a folder. */
  public static int ofNewFolder() throws IOException {
    if (newFolder < 0) {
      Path parent = Files.createTempDirectory("muster-umask-");
      Path probe = parent.resolve("probe");
      try {
        newFolder = of(Files.createDirectory(probe)) & PERMISSIONS;
      } finally {
        Files.deleteIfExists(probe);
        Files.delete(parent);
      }
    }
    return newFolder;
  }

  static int of(Path file) throws IOException {
    return (Integer) Files.getAttribute(file, "unix:mode", NOFOLLOW_LINKS) & ALL_BITS;
  }

  /** Returns the bit that a new folder takes over from the one that it is made in. */
  static int inheritedBy(Path folder) throws IOException {
    return of(requireNonNull(folder.getParent())) & SET_GROUP_ID;
  }

  static void set(Path file, int mode) throws IOException {
    if (of(file) != mode) Files.setAttribute(file, "unix:mode", mode);
  }
}
