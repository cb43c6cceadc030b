package io.muster.server.internal.http;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the bytes that clients have yet to take. A frame that several of an account's clients wait
 * for counts once. Past the bound, the account that keeps most loses its blocked clients, the
 * latest first, so the ones that have come furthest can finish.
 */
final class UnsentFrames<C> {
  private final long mostBytes;
  private final Map<String, Account> accounts = new HashMap<>();
  private volatile long bytes;
  private int blocked;

  private final class Account {
    final IdentityHashMap<byte[], Integer> holdersOfFrames = new IdentityHashMap<>(4);
    final Deque<Holder> blocked = new ArrayDeque<>(1);
    long bytes;
  }

  UnsentFrames(long mostBytes) {
    this.mostBytes = mostBytes;
  }

  Holder holder(C client, String account) {
    return new Holder(client, account);
  }

  private synchronized @Nullable C nextToCut() {
    // A lone client is bounded by itself, and may need a frame that is larger than the bound.
    if (bytes <= mostBytes || blocked < 2) return null;
    Holder latest = null;
    long most = -1;
    for (Account account : accounts.values()) {
      if (account.blocked.isEmpty() || account.bytes <= most) continue;
      latest = account.blocked.getLast();
      most = account.bytes;
    }
    if (latest == null) return null;
    latest.setBlocked(false);
    return latest.client;
  }

  /** One client's part. */
  final class Holder {
    private final C client;
    private final String name;
    private boolean isBlocked;

    private Holder(C client, String name) {
      this.client = client;
      this.name = name;
    }

    void keep(byte[] frame) {
      synchronized (UnsentFrames.this) {
        Account account = account();
        if (account.holdersOfFrames.merge(frame, 1, Integer::sum) == 1)
          count(account, frame.length);
      }
    }

    void drop(byte[] frame) {
      synchronized (UnsentFrames.this) {
        Account account = account();
        if (account.holdersOfFrames.computeIfPresent(frame, (same, n) -> n == 1 ? null : n - 1)
            == null) {
          count(account, -frame.length);
        }
      }
    }

    void setBlocked(boolean now) {
      synchronized (UnsentFrames.this) {
        if (now == isBlocked) return;
        isBlocked = now;
        Account account = account();
        if (now) account.blocked.addLast(this);
        else account.blocked.removeLastOccurrence(this);
        blocked += now ? 1 : -1;
        count(account, 0);
      }
    }

    /** Returns a client, of any account, that must go for the bound to hold. */
    @Nullable C nextToCut() {
      return bytes <= mostBytes ? null : UnsentFrames.this.nextToCut();
    }

    private Account account() {
      return accounts.computeIfAbsent(name, same -> new Account());
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // Every update is under the lock.
    private void count(Account account, long change) {
      account.bytes += change;
      bytes += change;
      if (account.holdersOfFrames.isEmpty() && account.blocked.isEmpty()) accounts.remove(name);
    }
  }
}
