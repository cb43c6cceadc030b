package io.muster.ops.internal.index;

import io.muster.ops.internal.index.proto.IndexBucket;
import io.muster.ops.internal.index.proto.Span;
import java.util.ArrayList;
import java.util.List;

/** Makes spans: ranges of the events topic that a reader may always scan whole. */
public final class Spans {
  private Spans() {}

  /** Returns the least span that covers some others, without any detail. */
  public static Span covering(List<Span> spans) {
    Span.Builder all = Span.newBuilder().setFrom(Long.MAX_VALUE);
    for (Span span : spans) {
      all.setFrom(Math.min(all.getFrom(), span.getFrom()))
          .setUntil(Math.max(all.getUntil(), span.getUntil()))
          .setSequence(Math.max(all.getSequence(), span.getSequence()));
    }
    return all.build();
  }

  public static Span covering(IndexBucket bucket) {
    List<Span> spans = new ArrayList<>();
    bucket.getGroupsList().forEach(group -> spans.addAll(group.getSpansList()));
    if (bucket.hasUnlisted()) spans.add(bucket.getUnlisted());
    return covering(spans);
  }

  static Span withoutDetail(Span span) {
    return span.toBuilder().clearHeight().clearDetail().build();
  }

  /** Returns a span that may hold events of any sequence. */
  static Span unknown(long from, long until) {
    return Span.newBuilder().setFrom(from).setUntil(until).setSequence(Long.MAX_VALUE).build();
  }
}
