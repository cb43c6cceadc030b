package io.muster.client.internal.transport;

/**
 * What the service has said, on this connection's streams of early answers, of their group.
 *
 * @param followers how many keys have such a stream, or 0
 * @param rulesVersion the group's, or 0
 * @param openings how many such streams this connection has opened
 */
public record Crowd(int followers, int rulesVersion, int openings) {
  static final Crowd UNKNOWN = new Crowd(0, 0, 0);

  private static final long SCATTER_MS_PER_FOLLOWER = 2;
  private static final long LONGEST_SCATTER_MS = 10_000;

  /** Followers lose their streams together. Returns the time over which to spread their return. */
  long scatterMs() {
    return Math.min(LONGEST_SCATTER_MS, followers * SCATTER_MS_PER_FOLLOWER);
  }

  Crowd reopened() {
    return new Crowd(followers, rulesVersion, openings + 1);
  }

  Crowd told(int latestFollowers, int latestVersion) {
    return new Crowd(latestFollowers, Math.max(rulesVersion, latestVersion), openings);
  }
}
