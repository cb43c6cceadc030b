package io.muster.rules.internal.listing;

import io.muster.ops.internal.text.Text;
import io.muster.proto.Job;
import io.muster.proto.KindCounts;
import io.muster.rules.internal.roster.JobCounts;
import io.muster.rules.internal.store.Tuple;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Counts jobs by kind and context one at a time, where no stored count answers the question. */
public final class KindTally {
  private final Map<String, KindCounts.Builder> kinds = new TreeMap<>(Text.UTF8_ORDER);

  public void add(Job job) {
    KindCounts.Builder counts =
        kinds.computeIfAbsent(
            Tuple.join(job.getKind(), job.getContext()),
            name ->
                KindCounts.newBuilder()
                    .setKind(job.getKind())
                    .setContext(job.getContext())
                    .setReady(0)
                    .setDelayed(0));
    JobCounts.add(counts, job.getState(), 1);
    if (Phase.of(job) == Phase.READY) counts.setReady(counts.getReady() + 1);
    if (Phase.of(job) == Phase.DELAYED) counts.setDelayed(counts.getDelayed() + 1);
  }

  public List<KindCounts> rows() {
    return kinds.values().stream().map(KindCounts.Builder::build).toList();
  }
}
