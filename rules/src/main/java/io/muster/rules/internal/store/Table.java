package io.muster.rules.internal.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import io.muster.proto.Artifact;
import io.muster.proto.GroupRow;
import io.muster.proto.KindCounts;
import io.muster.proto.LeftOutRun;
import io.muster.proto.Receipt;
import io.muster.proto.ScheduleGraph;
import io.muster.proto.SignedOp;
import io.muster.rules.internal.state.Absence;
import io.muster.rules.internal.state.CacheRecord;
import io.muster.rules.internal.state.Contest;
import io.muster.rules.internal.state.Count;
import io.muster.rules.internal.state.GraphDraft;
import io.muster.rules.internal.state.GraphNode;
import io.muster.rules.internal.state.GraphRecord;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.state.JobLogRecord;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.state.LogPage;
import io.muster.rules.internal.state.LogsMark;
import io.muster.rules.internal.state.NamedJobs;
import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.state.StateIndexMark;
import io.muster.rules.internal.state.Turn;
import io.muster.rules.internal.state.Usage;
import io.muster.rules.internal.state.WaitingCounts;
import io.muster.rules.internal.state.WaitingOp;
import java.util.Arrays;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;

/**
 * One kind of stored value. A key is the group id's 16 bytes, the table's id, and a name. The ids
 * are part of the stored format: never change or reuse one.
 */
public final class Table<T> {
  /** A derived table's id takes two bytes. The first sorts it past all that any release copies. */
  private static final int DERIVED = 0xff00;

  public static final Table<Head> HEAD = messages(0, Head.parser());
  public static final Table<Count> COUNTS = messages(1, Count.parser());
  public static final Table<GroupRow> GROUP_ROWS = messages(2, GroupRow.parser());
  public static final Table<Receipt> RECEIPTS = messages(3, Receipt.parser());
  public static final Table<WaitingOp> WAITING_OPS = messages(4, WaitingOp.parser());
  public static final Table<SignedOp> WAITING_BYTES = messages(5, SignedOp.parser());
  public static final Table<Absence> ABSENCES = messages(6, Absence.parser());
  public static final Table<JobRecord> JOBS = messages(7, JobRecord.parser());
  public static final Table<ByteString> PAYLOADS = blobs(8);
  public static final Table<ByteString> RESULTS = blobs(9);
  public static final Table<KindCounts> KIND_COUNTS = messages(10, KindCounts.parser());
  public static final Table<Usage> USAGE = messages(11, Usage.parser());
  public static final Table<StandingClaim> CLAIMS = messages(12, StandingClaim.parser());
  public static final Table<Contest> CONTESTS = messages(13, Contest.parser());
  public static final Table<Artifact> ARTIFACTS = messages(14, Artifact.parser());
  public static final Table<ByteString> JOB_ARTIFACTS = blobs(15);
  public static final Table<CacheRecord> CACHE = messages(16, CacheRecord.parser());
  public static final Table<GraphRecord> GRAPHS = messages(17, GraphRecord.parser());
  public static final Table<GraphNode> GRAPH_NODES = messages(18, GraphNode.parser());
  public static final Table<GraphDraft> GRAPH_DRAFTS = messages(19, GraphDraft.parser());
  public static final Table<ScheduleGraph> GRAPH_PARTS = messages(20, ScheduleGraph.parser());

  public static final Table<ByteString> PAYERS = blobs(21);
  public static final Table<LeftOutRun> LEFT_OUT_RUNS = messages(22, LeftOutRun.parser());
  public static final Table<Turn> TURNS = messages(23, Turn.parser());
  public static final Table<NamedJobs> NAMED_JOBS = messages(24, NamedJobs.parser());

  /** By the likeness of a name, the member that has it. */
  public static final Table<ByteString> MEMBER_NAMES = blobs(25);

  // The pages of indexes. Each comment gives an index's key, then its value if it has one.

  /** Row name. */
  public static final Table<Page> ROW_NAMES = pages(64);

  /** Op id. */
  public static final Table<Page> HEADS = pages(65);

  /** Time, op id. */
  public static final Table<Page> OPS_BY_AGE = pages(66);

  /** Parent's id, child's order: child's id. */
  public static final Table<Page> CHILDREN = pages(67);

  /** Order: op id. */
  public static final Table<Page> BUFFER = pages(68);

  /** Order, id of a decided op whose children have not all been told: whether it was applied. */
  public static final Table<Page> DECIDED = pages(69);

  /** Due time, purpose, subject. */
  public static final Table<Page> TIMERS = pages(70);

  /** Time, sort, name. */
  public static final Table<Page> FINISHED = pages(71);

  /** Deadline, job id: attempt. */
  public static final Table<Page> LEASES = pages(72);

  /** One for each claimer. Deadline, job id. */
  public static final Table<Page> HELD = pages(73);

  /** Kind, context; of every job that is kept. */
  public static final Table<Page> KINDS = pages(74);

  /** Kind, context, graph; of every lane that offers a job. */
  public static final Table<Page> LANES = pages(75);

  /** One for each lane. Priority, order: job id. */
  public static final Table<Page> READY = pages(76);

  /** One for each key and lane. Priority, order: job id. */
  public static final Table<Page> READY_BY_KEY = pages(77);

  /** Key, kind, context, graph. */
  public static final Table<Page> PARKED = pages(78);

  /** Kind: its turn, from version 2. */
  public static final Table<Page> WOKEN = pages(79);

  /** Pattern, order: claimer, claim id. */
  public static final Table<Page> CLAIMS_BY_PATTERN = pages(80);

  /** One for each claimer. Claim id. */
  public static final Table<Page> CLAIMS_BY_CLAIMER = pages(81);

  /** One for each context. Member. */
  public static final Table<Page> CONTEXT_MEMBERS = pages(82);

  /** One for each key, and one for each delegation. Id of a delegation from, to or below it. */
  public static final Table<Page> DELEGATIONS = pages(83);

  /** Time reversed, graph id. */
  public static final Table<Page> GRAPHS_BY_AGE = pages(84);

  /** One for each lane, from version 2. Priority, turn: id of the first job of a key. */
  public static final Table<Page> KEY_HEADS = pages(85);

  /** Ordered key, context, order: job id. */
  public static final Table<Page> KEY_LINES = pages(86);

  /** One for each schedule, kind and context, from version 2. Job id. */
  public static final Table<Page> UNFINISHED_RUNS = pages(87);

  // Tables that are worked out from the others, outside the root hash and snapshots.

  /** One value, which says how far the three tables below have come. */
  public static final Table<StateIndexMark> STATE_INDEX =
      messages(DERIVED + 1, StateIndexMark.parser());

  /** One for each phase. Time of creation, order, job id. */
  public static final Table<Page> JOBS_BY_STATE = pages(DERIVED + 2);

  /** By kind and context. */
  public static final Table<WaitingCounts> WAITING_BY_KIND =
      messages(DERIVED + 3, WaitingCounts.parser());

  /** One for each kind and context. A time: how many ready jobs were due then. */
  public static final Table<Page> READY_BY_AGE = pages(DERIVED + 4);

  // Job logs, which are likewise outside the root hash and snapshots.

  public static final Table<LogsMark> LOGS_MARK = messages(DERIVED + 64, LogsMark.parser());
  public static final Table<JobLogRecord> JOB_LOGS = messages(DERIVED + 65, JobLogRecord.parser());

  /** By job id, time of creation, attempt and offset. */
  public static final Table<LogPage> LOG_PAGES = messages(DERIVED + 66, LogPage.parser());

  /** By account, the weight of its logs. */
  public static final Table<Count> LOG_SHARES = messages(DERIVED + 67, Count.parser());

  /** Account, time of the latest write, attempt, job id. */
  public static final Table<Page> LOGS_BY_AGE = pages(DERIVED + 68);

  private final int id;
  private final Function<byte[], T> decoder;
  private final Function<T, byte[]> encoder;

  private final ToIntFunction<T> sizer;
  private final UnaryOperator<T> copier;

  private Table(
      int id,
      Function<byte[], T> decoder,
      Function<T, byte[]> encoder,
      ToIntFunction<T> sizer,
      UnaryOperator<T> copier) {
    this.id = id;
    this.decoder = decoder;
    this.encoder = encoder;
    this.sizer = sizer;
    this.copier = copier;
  }

  public byte id() {
    return (byte) id;
  }

  public byte[] key(byte[] prefix, byte[] name) {
    int nameAt = prefix.length + (isDerived() ? 2 : 1);
    byte[] key = Arrays.copyOf(prefix, nameAt + name.length);
    if (isDerived()) key[prefix.length] = (byte) (id >> Byte.SIZE);
    key[nameAt - 1] = id();
    System.arraycopy(name, 0, key, nameAt, name.length);
    return key;
  }

  public T decode(byte[] value) {
    return decoder.apply(value);
  }

  boolean isDerived() {
    return id >= DERIVED;
  }

  byte[] encode(T value) {
    return encoder.apply(value);
  }

  int size(T value) {
    return sizer.applyAsInt(value);
  }

  /** Returns a value that can be changed without changing this one. */
  T copy(T value) {
    return copier.apply(value);
  }

  private static <M extends MessageLite> Table<M> messages(int id, Parser<M> parser) {
    return new Table<>(
        id,
        value -> parse(parser, value),
        MessageLite::toByteArray,
        MessageLite::getSerializedSize,
        value -> value);
  }

  private static Table<ByteString> blobs(int id) {
    return new Table<>(
        id, ByteString::copyFrom, ByteString::toByteArray, ByteString::size, value -> value);
  }

  private static Table<Page> pages(int id) {
    return new Table<>(id, Page::new, Page::bytes, Page::size, Page::copy);
  }

  private static <M> M parse(Parser<M> parser, byte[] value) {
    try {
      return parser.parseFrom(value);
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException("a stored value is damaged", e);
    }
  }
}
