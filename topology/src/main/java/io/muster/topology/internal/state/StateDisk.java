package io.muster.topology.internal.state;

import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps new stream threads out of the consumer group while the state folder cannot be written.
 * Other instances can then take the partitions over, and this one comes back when there is room.
 */
public final class StateDisk {
  private static final Logger LOG = LoggerFactory.getLogger(StateDisk.class);
  private static final int ROOM_BYTES = 8 << 20;
  private static final long TRY_AGAIN_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** How Linux and macOS word a lack of room. RocksDB passes the words on. */
  private static final Pattern NO_ROOM =
      Pattern.compile("No space left on device|File too large|quota exceeded");

  private final Path folder;
  private volatile @Nullable String trouble;
  private long triedNanos;

  public StateDisk(Settings settings) {
    this.folder = Path.of(settings.text(Setting.STATE_DIR)).toAbsolutePath();
  }

  /** Returns whether the disk is to blame for a thread's failure, and if so holds new ones back. */
  public synchronized boolean explains(Throwable failure) {
    Optional<String> reason =
        Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
            .flatMap(cause -> NO_ROOM.matcher(String.valueOf(cause.getMessage())).results())
            .map(MatchResult::group)
            .findFirst()
            .or(this::tryWriting);
    reason.ifPresent(this::blame);
    return reason.isPresent();
  }

  /** Says what is wrong with the disk, while threads are held back for it. */
  public Optional<String> trouble() {
    return Optional.ofNullable(trouble);
  }

  /** Returns whether a new thread may join. Now and then it tries the disk again. */
  public synchronized boolean admitsThreads() {
    if (trouble == null) return true;
    if (System.nanoTime() - triedNanos < TRY_AGAIN_NANOS) return false;
    Optional<String> reason = tryWriting();
    if (reason.isPresent()) {
      blame(reason.get());
      return false;
    }
    LOG.warn("The state folder {} can be written again", folder);
    trouble = null;
    return true;
  }

  private void blame(String reason) {
    trouble = "the state folder " + folder + " cannot be written (" + reason + ")";
    triedNanos = System.nanoTime();
  }

  /** Free space does not show quotas, limits on files, or a disk that has turned read-only. */
  private Optional<String> tryWriting() {
    Path file = folder.resolve("room.tmp");
    byte[] incompressible = new byte[ROOM_BYTES / 64];
    try {
      Files.createDirectories(folder);
      try (OutputStream out = Files.newOutputStream(file)) {
        for (int left = ROOM_BYTES; left > 0; left -= incompressible.length) {
          ThreadLocalRandom.current().nextBytes(incompressible);
          out.write(incompressible);
        }
      } finally {
        Files.deleteIfExists(file);
      }
      return Optional.empty();
    } catch (IOException e) {
      return Optional.of(String.valueOf(e.getMessage()));
    }
  }
}
