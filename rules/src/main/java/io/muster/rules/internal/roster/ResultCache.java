package io.muster.rules.internal.roster;

import com.google.protobuf.ByteString;
import io.muster.proto.CacheEntry;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Job;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.state.CacheRecord;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Retained;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import org.jspecify.annotations.Nullable;

/** Results that later jobs may reuse. One is trusted while its author may run that kind. */
public final class ResultCache {
  private final OpenGroup open;
  private final WriteSet writeSet;
  private final Authority authority;
  private final Eligibility eligibility;

  ResultCache(OpenGroup open, Authority authority, Eligibility eligibility) {
    this.eligibility = eligibility;
    this.open = open;
    this.writeSet = open.writeSet();
    this.authority = authority;
  }

  /** Answers a query, which heeds routes in a group of any version. */
  public @Nullable CacheEntry trusted(String kind, String context, String cacheKey) {
    CacheEntry entry = byAnAuthorizedKey(kind, context, cacheKey);
    return entry == null || eligibility.isRoutedAway(entry.getAuthor(), kind) ? null : entry;
  }

  private @Nullable CacheEntry byAnAuthorizedKey(String kind, String context, String cacheKey) {
    CacheRecord record = writeSet.get(Table.CACHE, Tuple.join(kind, context, cacheKey));
    if (record == null) return null;
    String author = record.getEntry().getAuthor();
    return authority.permit(author, Ability.COMPLETE, kind, context).denied()
        ? null
        : record.getEntry();
  }

  /** Returns the result for a job's cache key, and starts that entry's retention again. */
  @Nullable ByteString use(Job job, String cacheKey) {
    CacheEntry entry =
        open.version().holdsLeasesToRoutes()
            ? trusted(job.getKind(), job.getContext(), cacheKey)
            : byAnAuthorizedKey(job.getKind(), job.getContext(), cacheKey);
    if (entry == null) return null;
    save(entry);
    return entry.getResult();
  }

  void put(Job job, String cacheKey, ByteString result) {
    save(
        CacheEntry.newBuilder()
            .setKind(job.getKind())
            .setContext(job.getContext())
            .setCacheKey(cacheKey)
            .setResult(result)
            .setAuthor(job.getClaimer())
            .setSourceJob(job.getJobId())
            .setCreatedAtMs(open.nowMs())
            .build());
  }

  public void evict(String name) {
    CacheRecord record = writeSet.get(Table.CACHE, name);
    if (record == null) return;
    open.finished().remove(record.getUsedAtMs(), Retained.CACHE_ENTRY, name);
    open.journal().spend(1, record.getEntry().getResult().size());
    writeSet.set(Table.CACHE, name, null);
  }

  private void save(CacheEntry entry) {
    String name = Tuple.join(entry.getKind(), entry.getContext(), entry.getCacheKey());
    evict(name);
    long nowMs = open.nowMs();
    writeSet.set(
        Table.CACHE, name, CacheRecord.newBuilder().setEntry(entry).setUsedAtMs(nowMs).build());
    open.finished().add(nowMs, Retained.CACHE_ENTRY, name);
  }
}
