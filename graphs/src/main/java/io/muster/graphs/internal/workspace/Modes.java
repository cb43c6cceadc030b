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
  private static final int GROUP_WRITE = 0020;
  private static final int PLAIN = 0644;
  private static final int RUNNABLE = 0755;

  private Modes() {}

  /** Returns an entry's mode without the one bit in which the usual umasks, 022 and 002, differ. */
  public static int significant(Entry entry) {
    if (entry.hasContent()) return entry.getMode() & ~GROUP_WRITE;
    return entry.hasFolderMode() ? entry.getFolderMode() & ~GROUP_WRITE : RUNNABLE;
  }

  /** Returns whether the mode is one that a new file, program or folder gets. */
  public static boolean isUsual(Entry entry) {
    return significant(entry) == RUNNABLE || (entry.hasContent() && significant(entry) == PLAIN);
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
