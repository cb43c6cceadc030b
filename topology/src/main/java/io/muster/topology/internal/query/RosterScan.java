package io.muster.topology.internal.query;

import io.muster.processors.internal.index.JobsByState;
import io.muster.proto.FailureCausePage;
import io.muster.proto.Job;
import io.muster.proto.JobPage;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.ReaderView;
import io.muster.rules.internal.listing.CauseTally;
import io.muster.rules.internal.listing.ErrorCause;
import io.muster.rules.internal.listing.JobOrder;
import io.muster.rules.internal.listing.JobSelection;
import io.muster.rules.internal.listing.Phase;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.paging.Position;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.store.Tuple;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;

/** Reads one page of the jobs that a reader asks for, in the order in which it asks for them. */
public final class RosterScan {
  private static final int KEYS_PER_READ = 128;

  private final GroupStores stores;
  private final Head head;
  private final Reader reader;
  private final ReaderView seen;
  private final JobSelection selection;

  public RosterScan(GroupStores stores, GroupView view, Reader reader, JobSelection selection) {
    this.stores = stores;
    this.head = view.head().orElseThrow();
    this.reader = reader;
    this.seen = view.seenBy(reader);
    this.selection = selection;
  }

  /** A listing by id reads the roster's KTable, and any other needs the index. */
  public JobPage jobs(Pager pager) {
    JobPage.Builder page = JobPage.newBuilder();
    if (selection.order() == JobOrder.ID) {
      stores
          .roster(phasesToRead(), head)
          .list(selection.idPrefix(), reader::maySee, job -> wants(seen.shown(job), pager), pager)
          .forEach(job -> page.addJobs(seen.shown(job)));
    } else {
      scan(
          selection.order() == JobOrder.NEWEST,
          pager,
          (position, job) -> {
            boolean fits = pager.shows(position, job);
            if (fits) page.addJobs(job);
            return fits;
          });
    }
    return page.setNextPageToken(pager.nextToken()).build();
  }

  /** Groups one stretch of the jobs by cause, newest first. The limit bounds the causes. */
  public FailureCausePage failures(Pager pager) {
    CauseTally tally = new CauseTally();
    scan(
        true,
        pager,
        (position, job) -> {
          if (!pager.passes(position, job.getSerializedSize())) return false;
          if (!ErrorCause.appliesTo(job)) return true;
          pager.spend(ErrorCause.cost(job));
          ErrorCause cause = ErrorCause.of(job);
          if (!tally.has(cause) && !pager.shows(position, job)) return false;
          tally.add(cause, job, 1);
          return true;
        });
    return FailureCausePage.newBuilder()
        .addAllCauses(tally.rows())
        .setNextPageToken(pager.nextToken())
        .build();
  }

  /**
   * Shows a visitor the wanted jobs by age, until it or the pager ends the page. The first page
   * fixes where the listing ends, so that producers cannot keep it going.
   */
  private void scan(boolean newestFirst, Pager pager, BiPredicate<byte[], Job> visitor) {
    byte[] start = pager.start(Position.AGES_AND_NAME);
    byte[] oldest = Tuple.of(selection.sinceMs());
    byte[] end =
        start.length == 0
            ? JobsByState.age(head.getLogTimeMs(), head.getNextOrder())
            : Arrays.copyOf(start, JobsByState.AGE_BYTES);
    byte[] from = newestFirst ? end : oldest;
    if (start.length > 0) from = Arrays.copyOfRange(start, JobsByState.AGE_BYTES, start.length);
    while (true) {
      List<byte[]> keys = keys(from, newestFirst);
      // The last key of a full read starts the next.
      for (byte[] key : keys.subList(0, Math.min(keys.size(), KEYS_PER_READ))) {
        if (Arrays.compareUnsigned(key, oldest) < 0 || Arrays.compareUnsigned(key, end) > 0) return;
        if (!offer(key, Tuple.concat(end, key), pager, visitor)) return;
      }
      if (keys.size() <= KEYS_PER_READ) return;
      from = keys.get(KEYS_PER_READ);
    }
  }

  private List<byte[]> keys(byte[] from, boolean downwards) {
    return stores.indexed(index -> index.keys(phasesToRead(), from, downwards, KEYS_PER_READ + 1));
  }

  /** Returns whether the page goes on past this key. */
  private boolean offer(
      byte[] key, byte[] position, Pager pager, BiPredicate<byte[], Job> visitor) {
    String jobId = Tuple.text(key, JobsByState.AGE_BYTES);
    if (reader.mayReadAll() && !jobId.startsWith(selection.idPrefix()))
      return pager.passes(position, 0);
    JobRecord record = stores.job(jobId);
    // A commit since the key was read may have evicted the job, and given its id to another.
    if (record == null || !Arrays.equals(key, JobsByState.key(record.getJob(), record.getOrder())))
      return true;
    if (!reader.maySee(record.getJob())) return pager.skips(position, record.getSerializedSize());
    Job job = seen.shown(record.getJob());
    return wants(job, pager)
        ? visitor.test(position, job)
        : pager.passes(position, record.getSerializedSize());
  }

  private boolean wants(Job job, Pager pager) {
    if (selection.asksForACause()) pager.spend(ErrorCause.cost(job));
    return selection.wants(job);
  }

  /**
   * A narrowed reader passes every hidden job whatever it asks for. Otherwise where its pages end,
   * and how long they take, would tell it what states those jobs are in.
   */
  private Set<Phase> phasesToRead() {
    return reader.mayReadAll() ? selection.phases() : Phase.all();
  }
}
