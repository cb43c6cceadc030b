package io.muster.load.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Base64;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.SynchronizedHistogram;

/** Payloads, pacing and timing, the same for every system that is measured. */
public final class Load {
  public static final int BATCH = 1_000;
  public static final Duration TIME_LIMIT = Duration.ofMinutes(10);

  private static final int PAYLOAD_BYTES = 100;
  private static final byte[] FILLER = filler();

  private Load() {}

  /** Returns 100 bytes: a reading of {@link System#nanoTime}, then random text. */
  public static byte[] payload(long dueNanos) {
    int start = ThreadLocalRandom.current().nextInt(FILLER.length - PAYLOAD_BYTES);
    byte[] payload = Arrays.copyOfRange(FILLER, start, start + PAYLOAD_BYTES);
    ByteBuffer.wrap(payload).putLong(dueNanos);
    return payload;
  }

  /**
   * Submits payloads at a steady rate. Each carries the time at which it was due, not the time at
   * which it went, so a stall counts against every job that it delays.
   */
  public static void atRate(int jobs, int perSecond, Consumer<byte[]> submit) {
    long startNanos = System.nanoTime();
    for (int sent = 0; sent < jobs; sent++) {
      long dueNanos = startNanos + TimeUnit.SECONDS.toNanos(sent) / perSecond;
      while (System.nanoTime() - dueNanos < 0) LockSupport.parkNanos(dueNanos - System.nanoTime());
      submit.accept(payload(dueNanos));
    }
  }

  /** Returns a thread-safe histogram for microseconds. */
  public static Histogram histogram() {
    return new SynchronizedHistogram(3);
  }

  /** Records how long ago a payload was due. */
  public static void record(Histogram micros, byte[] payload) {
    long nanos = System.nanoTime() - ByteBuffer.wrap(payload).getLong();
    micros.recordValue(TimeUnit.NANOSECONDS.toMicros(nanos));
  }

  public static double percentileMs(Histogram micros, double percentile) {
    return micros.getValueAtPercentile(percentile) / 1_000.0;
  }

  public static double secondsSince(long startNanos) {
    return (System.nanoTime() - startNanos) / 1e9;
  }

  public static void await(CountDownLatch jobs) throws InterruptedException {
    if (!jobs.await(TIME_LIMIT.toSeconds(), TimeUnit.SECONDS)) {
      throw new IllegalStateException(
          jobs.getCount() + " jobs had not run after " + TIME_LIMIT.toMinutes() + " minutes");
    }
  }

  private static byte[] filler() {
    byte[] random = new byte[1 << 20];
    new Random(1).nextBytes(random);
    return Base64.getEncoder().encodeToString(random).getBytes(US_ASCII);
  }
}
