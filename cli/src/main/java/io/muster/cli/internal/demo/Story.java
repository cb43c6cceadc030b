package io.muster.cli.internal.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import io.muster.cli.internal.command.Background;
import io.muster.cli.internal.demo.Cast.Actor;
import io.muster.cli.internal.dev.LocalCluster;
import io.muster.cli.internal.op.RawPublisher;
import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.JobRequest;
import io.muster.client.LoggedEvent;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.client.Worker;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Domain;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Hex;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.GroupState;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.RejectedRecord;
import io.muster.proto.Settings;
import io.muster.proto.SignedOp;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;

/** The demo's scenes. Every outcome that they print is read back from the pipeline. */
final class Story {
  private static final Duration TIME_LIMIT = Duration.ofMinutes(2);
  private static final Duration LEASE = Duration.ofSeconds(2);
  private static final Topics TOPICS = new Topics(Topics.DEFAULT_PREFIX);

  private final LocalCluster cluster;
  private final Cast cast;
  private final Narrator say;
  private final Muster owner;

  Story(LocalCluster cluster, Cast cast, Narrator say) {
    this.cluster = cluster;
    this.cast = cast;
    this.say = say;
    this.owner = cast.owner().muster();
  }

  void tell() {
    Actor alice = cast.addWorker("alice");
    Actor bob = cast.addWorker("bob");
    Process bobsWorker = cast.startStuckWorker(bob, "render", LEASE);
    jobsComplete(alice);
    childWaitsForParent();
    forgedOpIsDropped();
    claimsRace(alice, bob);
    workerDies(alice, bobsWorker);
    GroupState end = owner.queries().state();
    say.scene("All of it is on a hash-chained log that anyone can replay.");
    say.fact(end.getSequence() + " entries, chain head " + Hex.of(end.getChainHead()));
    say.fact("To go on: muster dev, then muster worker and muster submit.");
  }

  private void jobsComplete(Actor alice) {
    say.scene("The owner submits three signed jobs, and alice works them.");
    Worker worker =
        alice
            .muster()
            .worker()
            .handle("shout", job -> bytes(job.text().toUpperCase(Locale.ROOT)))
            .start();
    try (worker) {
      List<Submission> jobs =
          Stream.of("one", "two", "three")
              .map(word -> owner.submit(JobRequest.of("shout", bytes(word)).id("shout-" + word)))
              .toList();
      jobs.forEach(job -> say.fact(describe(within(job.finished()))));
    }
  }

  private void childWaitsForParent() {
    say.scene("A child op arrives before its parent, and waits for it.");
    VerifiedOp parent = VerifiedOp.sign(cluster.owner(), schedule("build"));
    var child = owner.ops().publish(schedule("deploy").addParents(parent.id()));
    say.fact("child:  " + describe(within(child.first())));
    say.fact("parent: " + describe(within(owner.ops().publish(parent.signed()).decided())));
    say.fact("child:  " + describe(within(child.decided())));
  }

  private void forgedOpIsDropped() {
    say.scene("Mallory writes an op in the owner's name straight to Kafka.");
    SignedOp claimed = VerifiedOp.sign(cluster.owner(), schedule("forged")).signed();
    ByteString mallorys =
        ByteString.copyFrom(SigningKey.generate().sign(Domain.OP.prefixed(claimed.getOp())));
    try (RawPublisher kafka = new RawPublisher(cluster.kafka(), Map.of(), TOPICS)) {
      kafka.publish(List.of(claimed.toBuilder().setSignature(mallorys).build().toByteArray()), "");
    }
    RejectedRecord dropped = RejectedTopic.awaitFirst(cluster.kafka(), TOPICS, TIME_LIMIT);
    say.fact(
        "dropped to "
            + TOPICS.rejected()
            + " as "
            + dropped.getReason()
            + ": "
            + dropped.getDetail());
    say.fact(
        "its job is "
            + (owner.queries().job("forged").isPresent() ? "" : "not ")
            + "on the roster");
  }

  private void claimsRace(Actor alice, Actor bob) {
    say.scene("Two claims race for one job. Bob's arrives first, but alice's has the smaller HLC.");
    owner.admin().updateSettings(Settings.newBuilder().setContestMs(500).build());
    long nowMs = System.currentTimeMillis();
    List<VerifiedOp> claims = List.of(claim(bob, nowMs + 1), claim(alice, nowMs));
    // In one batch to the broker, so that both fall inside the contest on the slowest machine too.
    try (RawPublisher kafka =
        new RawPublisher(cluster.kafka(), Map.of("linger.ms", "1000"), TOPICS)) {
      kafka.publish(claims.stream().map(claim -> claim.signed().toByteArray()).toList(), "");
    }
    for (VerifiedOp claim : claims) {
      Receipt receipt =
          first(
              event ->
                  event.getReceiptsList().stream()
                      .filter(r -> r.getOpId().equals(claim.id()))
                      .filter(r -> r.getStatus() != Receipt.Status.BUFFERED));
      say.fact(
          cast.nameOf(receipt.getAuthor()) + ", HLC " + claim.wallMs() + ": " + describe(receipt));
    }
    say.fact(describe(awaitChange("build", JobChange.Cause.GRANTED).getJob()));
  }

  private void workerDies(Actor alice, Process bobsWorker) {
    say.scene("A worker dies in the middle of a job, and another finishes it.");
    Submission render = owner.submit(JobRequest.of("render", bytes("frame 1")).id("render-1"));
    say.fact(describe(awaitChange("render-1", JobChange.Cause.GRANTED).getJob()));
    int exitCode = bobsWorker.destroyForcibly().onExit().join().exitValue();
    say.fact("bob's process is killed with SIGKILL (exit code " + exitCode + ")");
    Worker worker =
        alice.muster().worker().handle("render", job -> bytes(job.text() + " done")).start();
    try (worker) {
      JobChange expiry = awaitChange("render-1", JobChange.Cause.EXPIRED);
      say.fact(
          cast.nameOf(expiry.getFormerClaimer())
              + "'s lease has "
              + expiry.getCause()
              + "; the job is "
              + expiry.getJob().getState());
      say.fact(describe(within(render.finished())));
    }
  }

  private JobChange awaitChange(String jobId, JobChange.Cause cause) {
    return first(
        event ->
            event.getChangesList().stream()
                .map(Change::getJob)
                .filter(
                    change ->
                        change.getCause() == cause && change.getJob().getJobId().equals(jobId)));
  }

  /** Follows the log from its start until an event holds what is looked for. */
  private <T> T first(Function<Event, Stream<T>> matches) {
    CompletableFuture<T> found = new CompletableFuture<>();
    try (EventStream events = owner.events(EventQuery.fromStart().follow())) {
      CompletableFuture<Void> search =
          Background.run(
              () -> {
                for (LoggedEvent logged : events) {
                  matches.apply(logged.event()).findFirst().ifPresent(found::complete);
                  if (found.isDone()) return;
                }
              });
      return within(search.thenCompose(ended -> found));
    }
  }

  private VerifiedOp claim(Actor actor, long wallMs) {
    Op.Builder op =
        Op.newBuilder().setGroupId(cluster.groupId()).setHlc(HybridClock.reading(wallMs, 0));
    op.addActionsBuilder().getClaimWorkBuilder().setJobId("build").setLeaseDurationMs(600_000);
    return VerifiedOp.sign(actor.key(), op);
  }

  private Op.Builder schedule(String jobId) {
    Op.Builder op = Op.newBuilder().setGroupId(cluster.groupId());
    op.setHlc(HybridClock.reading(System.currentTimeMillis(), 0));
    op.addActionsBuilder().getScheduleJobBuilder().setJobId(jobId).setKind("ci");
    return op;
  }

  private String describe(Job job) {
    String result =
        job.getResult().isEmpty() ? "" : ": " + Text.quoted(job.getResult().toStringUtf8());
    return "%s is %s by %s, attempt %d%s"
        .formatted(
            job.getJobId(),
            job.getState(),
            cast.nameOf(job.getClaimer()),
            job.getAttempt(),
            result);
  }

  private static String describe(Receipt receipt) {
    String reason = receipt.getReason() == Reason.NONE ? "" : " (" + receipt.getReason() + ")";
    return receipt.getStatus() + reason + " in entry " + receipt.getSequence();
  }

  private static <T> T within(CompletableFuture<T> future) {
    return future.orTimeout(TIME_LIMIT.toSeconds(), TimeUnit.SECONDS).join();
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }
}
