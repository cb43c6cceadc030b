package io.muster.client.internal.offline;

import static java.lang.Long.parseLong;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.muster.audit.internal.file.WholeFile;
import io.muster.client.internal.session.GroupTime;
import io.muster.rules.internal.LogTime;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** How far the group's time was from this machine's clock at the latest sync, kept in a file. */
public final class ClockOffset {
  private static final String FORMAT = "muster.clock.v1";

  /** The format, and then the three numbers of a {@link Reading}. */
  private static final Pattern LINE =
      Pattern.compile(Pattern.quote(FORMAT) + " (-?\\d{1,18})".repeat(3) + "\n");

  /** A smaller difference may come from measuring alone. */
  private static final long NOISE_MS = 2_000;

  /** The group's time, the machine's clock and its uptime at one moment. */
  private record Reading(long groupMs, long machineMs, long uptimeMs) {
    long offsetMs() {
      return groupMs - machineMs;
    }

    long bootedMs() {
      return machineMs - uptimeMs;
    }
  }

  private final Path folder;
  private final Path file;
  private final Clock machine;

  public ClockOffset(Path folder, Clock machine) {
    this.folder = folder;
    this.file = folder.resolve("clock");
    this.machine = machine;
  }

  /**
   * Returns what to add to the machine's clock. It is 0 if that was right, or has been put right.
   */
  public long offsetMs() {
    Reading noted = read();
    if (noted == null) return 0;
    long setByMs = reading(0).bootedMs() - noted.bootedMs();
    return Math.abs(noted.offsetMs() - setByMs) < NOISE_MS ? 0 : noted.offsetMs();
  }

  /** Notes the group's time as a connection knows it, if it does. */
  public void note(GroupTime time) {
    if (!time.isKnown()) return;
    long groupMs = time.bestGuessMs();
    // After an outage, an op from this outbox can have been judged by its old stamp.
    boolean fellBack = machine.millis() + offsetMs() - groupMs > LogTime.LARGE_STEP_MS;
    note(fellBack ? Math.max(groupMs, time.askedMs()) : groupMs);
  }

  void note(long groupMs) {
    Reading now = reading(groupMs);
    try {
      if (Math.abs(now.offsetMs()) < NOISE_MS) {
        Files.deleteIfExists(file);
      } else if (Math.abs(now.offsetMs() - offsetMs()) >= NOISE_MS) {
        write(now);
      }
    } catch (IOException ignored) {
      // Another sync is writing the same. If the disk has failed, the outbox itself says so.
    }
  }

  private void write(Reading now) throws IOException {
    String line =
        FORMAT + " " + now.groupMs() + " " + now.machineMs() + " " + now.uptimeMs() + "\n";
    Files.createDirectories(folder);
    WholeFile.write(file, line.getBytes(US_ASCII));
  }

  /** A file that is damaged, or of a later format, tells nothing, and the next sync replaces it. */
  private @Nullable Reading read() {
    if (!Files.exists(file)) return null;
    try (InputStream in = Files.newInputStream(file)) {
      Matcher line = LINE.matcher(new String(in.readNBytes(100), US_ASCII));
      if (!line.matches()) return null;
      return new Reading(
          parseLong(line.group(1)), parseLong(line.group(2)), parseLong(line.group(3)));
    } catch (IOException e) {
      return null;
    }
  }

  /** Where {@code nanoTime} counts from the boot, it shows by how much the clock was set since. */
  private Reading reading(long groupMs) {
    return new Reading(groupMs, machine.millis(), NANOSECONDS.toMillis(System.nanoTime()));
  }
}
