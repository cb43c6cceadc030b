package io.muster.system.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import io.muster.cli.Shell;
import io.muster.cli.internal.console.SignInLink;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Ops;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.proto.Action;
import io.muster.proto.Capability;
import io.muster.proto.ClaimNext;
import io.muster.proto.CompleteJob;
import io.muster.proto.CreateGroup;
import io.muster.proto.FailJob;
import io.muster.proto.Job;
import io.muster.proto.Noop;
import io.muster.proto.Op;
import io.muster.proto.Progress;
import io.muster.proto.Receipt;
import io.muster.proto.ReportProgress;
import io.muster.proto.SignedOp;
import io.muster.proto.TaskRow;
import io.muster.rules.internal.RulesVersion;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A new group whose jobs a test moves by hand, one op at a time. */
final class Crew implements AutoCloseable {
  static final Duration LONG_LEASE = Duration.ofMinutes(10);

  final Muster owner;
  private final TestService service;
  private final String groupId;
  private final List<Muster> clients = new ArrayList<>();

  Crew(TestService service, String name) {
    this(service, name, RulesVersion.NEWEST.number());
  }

  Crew(TestService service, String name, int rulesVersion) {
    this.service = service;
    this.groupId = GroupIds.of(service.founder().did(), name);
    this.owner = connect(service.founder());
    CreateGroup.Builder group =
        CreateGroup.newBuilder().setName(name).setRulesVersion(rulesVersion);
    owner.admin().apply(Action.newBuilder().setCreateGroup(group).build());
  }

  String link() {
    return link(service.founder());
  }

  String link(SigningKey key) {
    return SignInLink.of(service.url(), key, groupId);
  }

  /**
   * Starts a command on this group: as its owner and at its service, unless the words say
   * otherwise.
   */
  Shell.Running muster(Path home, String... words) {
    List<String> all = new ArrayList<>(List.of(words));
    Map.of("--server", service.url(), "--group", groupId, "--as", keyFile(home, service.founder()))
        .forEach(
            (option, value) -> {
              if (!all.contains(option)) all.addAll(List.of(option, value));
            });
    return new Shell(home).start(all.toArray(String[]::new));
  }

  static String keyFile(Path home, SigningKey key) {
    Path file = home.resolve(key.did().substring("did:key:".length()) + ".key");
    try {
      if (!Files.exists(file)) key.save(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return file.toString();
  }

  /** Waits for the link that {@code muster console} prints. */
  static String linkOf(Shell.Running command) {
    await().atMost(Browser.PATIENCE).until(() -> !command.err().isEmpty());
    assertThat(command.out()).as(command.err()).contains("#token=");
    return command.out().strip();
  }

  Muster connect(SigningKey key) {
    Muster client = Muster.connect(service.url(), key, groupId);
    clients.add(client);
    return client;
  }

  Muster admit(SigningKey key, List<Capability> rights) {
    owner.admin().addMember(key.did(), rights);
    return connect(key);
  }

  Receipt submit(JobRequest request) {
    return Muster.await(owner.submit(request).accepted());
  }

  /** Returns a sequence at or after that of every receipt that any of the crew has had. */
  long latestSequence() {
    return clients.stream()
        .mapToLong(client -> client.queries().state().getSequence())
        .max()
        .orElseThrow();
  }

  Job job(String id) {
    return owner.queries().job(id).orElseThrow();
  }

  /** Leaves a claim standing, and waits until it has brought a job to the given attempt. */
  void grantWhenReady(Muster worker, String id, int attempt) {
    Action.Builder standing = claim(job(id).getKind(), 1, LONG_LEASE).toBuilder();
    standing.getClaimNextBuilder().setWaitMs(LONG_LEASE.toMillis());
    apply(worker, standing.build());
    await().atMost(Browser.PATIENCE).until(() -> job(id).getAttempt() == attempt);
  }

  /** Claims and completes some ready tasks of a graph that is the only user of its kind. */
  void advance(Muster worker, String graphId, String kind, int count) {
    apply(worker, claim(kind, count, LONG_LEASE));
    Stream<Job> held =
        worker
            .queries()
            .tasks(graphId)
            .map(TaskRow::getJob)
            .filter(job -> job.getState() == Job.State.CLAIMED);
    apply(worker, held.map(job -> complete(job.getJobId(), job.getAttempt(), "")).toList());
  }

  /** Submits jobs of a kind that has none waiting, and fails them for good. */
  void failJobs(String kind, String idPrefix, int count, String error) {
    List<String> ids = IntStream.range(0, count).mapToObj(n -> idPrefix + n).toList();
    ids.forEach(id -> owner.submit(JobRequest.of(kind, "").id(id)));
    owner.flush();
    apply(owner, claim(kind, count, LONG_LEASE));
    apply(owner, ids.stream().map(id -> fail(id, 1, error, false)).toList());
  }

  /** Writes more to the log than two reads of it may take. */
  void addBallast() {
    for (int i = 0; i < 150; i++) owner.submit(JobRequest.of("ballast", new byte[256 << 10]));
    owner.flush();
  }

  /** Signs an op that changes nothing, without sending it. */
  static SignedOp noop(Muster author, SignedOp... parents) {
    Op.Builder op =
        Op.newBuilder().addActions(Action.newBuilder().setNoop(Noop.getDefaultInstance()));
    return author.ops().sign(op.addAllParents(Stream.of(parents).map(Ops::id).toList()));
  }

  /** Sends an op whose parent has not been applied. */
  static SignedOp buffer(Muster author, SignedOp parent) {
    SignedOp child = noop(author, parent);
    assertThat(Muster.await(author.ops().publish(child).first()).getStatus())
        .isEqualTo(Receipt.Status.BUFFERED);
    return child;
  }

  static Receipt apply(Muster author, List<Action> actions) {
    Receipt receipt =
        Muster.await(author.ops().publish(Op.newBuilder().addAllActions(actions)).decided());
    assertThat(receipt.getStatus()).as(receipt.getDetail()).isEqualTo(Receipt.Status.APPLIED);
    return receipt;
  }

  static Receipt apply(Muster author, Action action) {
    return apply(author, List.of(action));
  }

  static Action claim(String kind, int count, Duration lease) {
    ClaimNext.Builder claim = ClaimNext.newBuilder().addKinds(kind).setCount(count);
    return Action.newBuilder().setClaimNext(claim.setLeaseDurationMs(lease.toMillis())).build();
  }

  static Action progress(String id, int attempt, int percent, String note) {
    Progress progress = Progress.newBuilder().setPercent(percent).setNote(note).build();
    ReportProgress.Builder report = ReportProgress.newBuilder().setJobId(id).setAttempt(attempt);
    return Action.newBuilder().setReportProgress(report.setProgress(progress)).build();
  }

  static Action complete(String id, int attempt, String result) {
    CompleteJob.Builder done = CompleteJob.newBuilder().setJobId(id).setAttempt(attempt);
    return Action.newBuilder()
        .setCompleteJob(done.setResult(ByteString.copyFromUtf8(result)))
        .build();
  }

  static Action fail(String id, int attempt, String detail, boolean retryable) {
    FailJob.Builder failure = FailJob.newBuilder().setJobId(id).setAttempt(attempt);
    return Action.newBuilder()
        .setFailJob(failure.setDetail(detail).setRetryable(retryable))
        .build();
  }

  @Override
  public void close() {
    clients.forEach(Muster::close);
  }
}
