package io.muster.client;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.protobuf.ByteString;
import io.muster.client.internal.Futures;
import io.muster.client.internal.session.Session;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Action;
import io.muster.proto.CreateArtifact;
import io.muster.proto.Job;
import io.muster.proto.Reason;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The artifacts that one attempt records. */
final class JobArtifacts {
  private static final int ID_BYTES = 14;

  /** Refusals that the same artifact would get in any later attempt. */
  private static final Set<Reason> LASTING =
      Set.of(
          Reason.QUOTA_REACHED,
          Reason.MALFORMED_NAME,
          Reason.CONTENT_TOO_LARGE,
          Reason.ARTIFACT_MISMATCH);

  private final Session session;
  private final Job job;
  private final Set<String> usedIds = new HashSet<>();
  private final List<String> recordedIds = new ArrayList<>();
  private final Set<Throwable> failures = Collections.newSetFromMap(new IdentityHashMap<>());

  JobArtifacts(Session session, Job job) {
    this.session = session;
    this.job = job;
  }

  /** Waits for the receipt, so that a refusal reaches the handler that can explain it. */
  String record(String type, byte[] sha256, long size, ByteString content) {
    CreateArtifact.Builder artifact =
        CreateArtifact.newBuilder()
            .setType(type)
            .setHash(ByteString.copyFrom(sha256))
            .setSize(size)
            .setContent(content)
            .setSourceJob(job.getJobId());
    String id = idOf(artifact.build());
    artifact.setArtifactId(id).setAttempt(job.getAttempt());
    try {
      Futures.await(
          session.sender().send(Action.newBuilder().setCreateArtifact(artifact).build(), null));
    } catch (MusterException e) {
      synchronized (this) {
        failures.add(e);
        usedIds.remove(id);
      }
      throw e;
    }
    synchronized (this) {
      recordedIds.add(id);
    }
    return id;
  }

  synchronized List<String> ids() {
    return List.copyOf(recordedIds);
  }

  /** Returns what an exception means for the job, if {@link #record} threw it. */
  synchronized Optional<JobFailure> explain(Throwable thrown) {
    if (!failures.contains(thrown)) return Optional.empty();
    String detail = "an artifact was not recorded: " + thrown.getMessage();
    boolean lasting =
        thrown instanceof RefusedException refusal && LASTING.contains(refusal.reason());
    return Optional.of(lasting ? JobFailure.permanent(detail) : JobFailure.retryable(detail));
  }

  /**
   * An artifact that a later attempt makes again gets the same id, and so counts once against the
   * job's limit. The id comes from a signature, so that no other key can take it first.
   */
  private synchronized String idOf(CreateArtifact artifact) {
    byte[] described = Sha256.of(artifact.toByteArray());
    byte[] secret =
        session
            .options()
            .key()
            .sign(
                ("muster.artifact-id.v1 " + session.options().groupId() + " " + Hex.of(described))
                    .getBytes(US_ASCII));
    int repeats = 0;
    String id;
    do {
      id =
          Hex.of(
              Arrays.copyOf(
                  Sha256.of(secret, Integer.toString(repeats++).getBytes(US_ASCII)), ID_BYTES));
    } while (!usedIds.add(id));
    return id;
  }
}
