package io.muster.client;

import io.muster.client.internal.ConnectOptions;
import io.muster.client.internal.QuerySource;
import io.muster.client.internal.offline.ClockOffset;
import io.muster.client.internal.offline.OutboxFile;
import io.muster.client.internal.offline.OutboxSender;
import io.muster.client.internal.session.Offline;
import io.muster.client.internal.session.OfflineClock;
import io.muster.client.internal.session.Session;
import io.muster.client.internal.transport.OutboxTransport;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Signed ops that wait on disk for a connection. They survive a crash, go out in order, and leave
 * only once their final receipt has been handed over. Threads and processes may share one folder.
 *
 * <p>A disk that fails is an {@link java.io.UncheckedIOException}.
 */
public final class Outbox {
  private static final long MOST_BYTES = 512 << 20;

  private final String groupId;
  private final OutboxFile file;
  private final ClockOffset clockOffset;
  private final OutboxFile.Capacity capacity;
  private final LongAdder parentRequests = new LongAdder();

  private Outbox(Path folder, String groupId, OutboxFile.Capacity capacity) {
    this.groupId = groupId;
    this.file = new OutboxFile(folderOf(folder, groupId));
    this.clockOffset = new ClockOffset(folderOf(folder, groupId), Clock.systemUTC());
    this.capacity = capacity;
  }

  /** Opens or creates a group's outbox under a folder, with room for 100,000 ops and 64 MiB. */
  public static Outbox open(Path folder, String groupId) {
    return open(folder, groupId, 100_000, 64 << 20);
  }

  /** Opens an outbox with other limits, of at most 512 MiB. Its ops are held in memory too. */
  public static Outbox open(Path folder, String groupId, int maxOps, long maxBytes) {
    if (maxOps < 1 || maxBytes < 1 || maxBytes > MOST_BYTES) {
      throw new IllegalArgumentException("an outbox holds at least one op, and at most 512 MiB");
    }
    return new Outbox(folder, groupId, new OutboxFile.Capacity(maxOps, maxBytes));
  }

  /**
   * Returns a connection that uses no network. Each of its ops is answered once it is on disk, with
   * the status BUFFERED and the reason IN_OUTBOX, or fails with {@link OutboxFullException}.
   */
  public Muster connect(SigningKey key) {
    return offline(key, null);
  }

  /**
   * Returns such a connection whose queries the replica answers, and whose group ops cite heads.
   */
  public Muster connect(SigningKey key, Replica replica) {
    requireGroup(replica.groupId());
    return offline(key, replica.source());
  }

  /**
   * Stores ops that any key has signed, all or none, and returns how many were not here before.
   *
   * @throws IllegalArgumentException if one is not validly signed, or is for another group
   * @throws OutboxFullException if they do not all fit
   */
  public int add(List<SignedOp> ops) {
    List<VerifiedOp> verified = ops.stream().map(Ops::verified).toList();
    verified.forEach(op -> requireGroup(op.groupId()));
    int added = file.add(verified, capacity);
    if (added < 0) throw new OutboxFullException(capacity.ops(), capacity.bytes());
    return added;
  }

  /** Returns the ops that have no final receipt yet, oldest first. */
  public List<SignedOp> ops() {
    return verifiedOps().stream().map(VerifiedOp::signed).toList();
  }

  /** Returns how many ops there are. */
  public int depth() {
    return file.size();
  }

  /** Returns how often this object has sent an op again because the pipeline asked for it. */
  public long parentRequests() {
    return parentRequests.sum();
  }

  /**
   * Sends every op, and hands each final receipt to {@code decided} before its op leaves. After a
   * crash between the two, the receipt is handed over again.
   *
   * @param bufferWait how long to wait, with nothing happening, for ops that the group has buffered
   * @return the latest receipts of the ops that stay, which tell what each waits for
   * @throws UnavailableException if the service cannot be reached; undecided ops stay
   */
  public List<Receipt> sync(Muster muster, Duration bufferWait, Consumer<Receipt> decided) {
    try (OutboxSender sender = sender(muster, decided)) {
      return sender.once(bufferWait);
    }
  }

  /** Sends ops as they are added, as {@link #sync} does. {@code notices} hears of outages. */
  public Follower follow(Muster muster, Consumer<Receipt> decided, Consumer<String> notices) {
    OutboxSender sender = sender(muster, decided);
    return new Follower("outbox", () -> sender.follow(notices), sender::close);
  }

  List<VerifiedOp> verifiedOps() {
    return file.ops();
  }

  long groupTimeMs() {
    return System.currentTimeMillis() + clockOffset.offsetMs();
  }

  void requireGroup(String other) {
    if (!other.equals(groupId)) {
      throw new IllegalArgumentException(
          "this outbox is for group %s, not %s; use that group's own".formatted(groupId, other));
    }
  }

  static Path folderOf(Path folder, String groupId) {
    if (!GroupIds.isValid(groupId)) {
      throw new IllegalArgumentException(Text.quoted(groupId) + " is not a group's 32 hex digits");
    }
    return folder.resolve(groupId);
  }

  private OutboxSender sender(Muster muster, Consumer<Receipt> decided) {
    requireGroup(muster.groupId());
    return new OutboxSender(
        muster.session().requireOnline(), file, clockOffset, decided, parentRequests);
  }

  private Muster offline(SigningKey key, @Nullable QuerySource replica) {
    // The group takes an old stamp but refuses an early one, so the offset only ever sets stamps
    // back.
    Duration back = Duration.ofMillis(Math.min(0, clockOffset.offsetMs()));
    OfflineClock clock = new OfflineClock(Clock.offset(Clock.systemUTC(), back));
    for (VerifiedOp op : verifiedOps())
      if (op.author().equals(key.did())) clock.passed(op.wallMs());
    ConnectOptions options = Muster.builder("", key, groupId).clock(clock).options();
    OutboxTransport transport =
        new OutboxTransport(this::add, () -> Math.max(groupTimeMs(), clock.millis()));
    return new Muster(new Session(options, new Offline(transport, replica, clock)));
  }
}
