package io.muster.topology.internal.query;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.processors.internal.RulesStore;
import io.muster.processors.internal.health.WorkerHealthTracker;
import io.muster.processors.internal.index.StateIndexer;
import io.muster.processors.internal.output.RosterRows;
import io.muster.processors.internal.partition.Gate;
import io.muster.processors.internal.partition.WaitingJobs;
import io.muster.proto.Job;
import io.muster.proto.JobPage;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.listing.JobSelection;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.rig.Notation;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.store.WriteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.internals.InMemoryKeyValueStore;

/**
 * A group with its roster and its index, wired as a task wires them. The test makes the commits.
 */
final class IndexedGroup {
  private final MockProcessorContext<byte[], Object> context = new MockProcessorContext<>();
  private final KeyValueStore<Bytes, byte[]> rules = memory("rules");
  private final KeyValueStore<Bytes, byte[]> roster = memory("roster");
  private final RulesStore stored = new RulesStore(rules);
  private final WriteBuffer buffer = new WriteBuffer(stored);
  private final RosterRows rows = new RosterRows();
  private final WorkerHealthTracker workers = new WorkerHealthTracker();

  final WaitingJobs totals = new WaitingJobs();
  final Rig rig;
  final GroupStores stores;

  /** How many values have been fetched from either store by their keys. */
  int reads;

  /** Runs before each such read. */
  Runnable beforeRead = () -> {};

  /** Null while a release without the index runs the group. */
  private StateIndexer indexer = newIndexer();

  IndexedGroup(RulesVersion version) {
    rig = new Rig(buffer, version);
    rig.listen(step -> rows.add(rig.groupId, step));
    stores = new GroupStores(rig.groupId, new Gate(), rules, name -> roster, Optional.of(workers));
  }

  /** Sends an op that the workers' tracker hears of. */
  void work(String author, String actions) {
    VerifiedOp op = rig.sign(author, rig.draft(actions));
    workers.stepped(op, rig.publish(op));
  }

  Reader reader(String name) {
    return stores.reader(rig.names.did(name), rig.nowMs());
  }

  /** The query is written as in a URL. */
  RosterScan scan(String reader, String query) {
    return new RosterScan(stores, stores.view(), reader(reader), selection(query));
  }

  static JobSelection selection(String query) {
    Map<String, String> parameters = new HashMap<>();
    for (String pair : Notation.split(query, "&")) {
      parameters.put(pair.split("=", 2)[0], pair.split("=", 2)[1]);
    }
    return JobSelection.ofJobs(name -> parameters.getOrDefault(name, ""));
  }

  List<Job> list(String reader, String query, int limit) {
    List<Job> all = new ArrayList<>();
    String token = "";
    do {
      JobPage page = scan(reader, query).jobs(new Pager(token, limit));
      all.addAll(page.getJobsList());
      token = page.getNextPageToken();
    } while (!token.isEmpty());
    return all;
  }

  /** Returns every job by id, without the index. */
  List<Job> walk() {
    return list("owner", "", 1_000);
  }

  KindListings kinds(String reader) {
    return new KindListings(stores, stores.view(), reader(reader), rig.nowMs());
  }

  boolean hasIndexer() {
    return indexer != null;
  }

  void restart(boolean withIndex) {
    if (indexer != null) indexer.stop();
    indexer = withIndex ? newIndexer() : null;
  }

  void punctuate() {
    commit();
    for (var scheduled : context.scheduledPunctuators()) {
      if (!scheduled.cancelled()) scheduled.getPunctuator().punctuate(0);
    }
    commit();
  }

  void index() {
    do {
      punctuate();
    } while (!stores.isIndexed());
  }

  void commit() {
    rows.drain(
        changes -> {
          for (RosterRows.Row row : changes.rows()) {
            Bytes key = Bytes.wrap(Topics.rowKey(rig.groupId, row.jobId()).getBytes(UTF_8));
            roster.put(key, row.after() == null ? null : row.after().toByteArray());
          }
          if (indexer != null) indexer.take(changes);
        });
    buffer.flush();
  }

  private StateIndexer newIndexer() {
    return new StateIndexer(context, buffer, stored, this::commit, totals);
  }

  private KeyValueStore<Bytes, byte[]> memory(String name) {
    KeyValueStore<Bytes, byte[]> store =
        new InMemoryKeyValueStore(name) {
          @Override
          public synchronized byte[] get(Bytes key) {
            reads++;
            Runnable hook = beforeRead;
            beforeRead = () -> {};
            hook.run();
            beforeRead = hook;
            return super.get(key);
          }
        };
    store.init(context.getStateStoreContext(), store);
    return store;
  }
}
