package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.ops.internal.crypto.Sha256;
import io.muster.proto.Artifact;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Change;
import io.muster.proto.CreateArtifact;
import io.muster.proto.Job;
import io.muster.proto.Outcome;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.Arrays;
import java.util.List;

/** The records that jobs leave behind. They are kept as long as their job. */
public final class Artifacts {
  private final OpenGroup open;
  private final WriteSet writeSet;
  private final Authority authority;
  private final Eligibility eligibility;
  private final Jobs jobs;

  Artifacts(OpenGroup open, Authority authority, Eligibility eligibility, Jobs jobs) {
    this.eligibility = eligibility;
    this.open = open;
    this.writeSet = open.writeSet();
    this.authority = authority;
    this.jobs = jobs;
  }

  public Outcome create(Author author, CreateArtifact request) {
    JobRecord record = jobs.findFor(author, request.getSourceJob());
    if (record == null) return Jobs.unknown(request.getSourceJob());
    Job job = record.getJob();
    Outcome check =
        firstRefusal(
            authority.permit(author.did(), Ability.COMPLETE, job).outcome(),
            Leases.holds(author, job, request.getAttempt()),
            eligibility.mayGoOn(job),
            Forms.name("artifact id", request.getArtifactId()),
            Forms.name("artifact type", request.getType()),
            Forms.size("content", request.getContent(), Bounds.SMALL_CONTENT_BYTES),
            checkHash(request));
    if (refuses(check)) return check;

    Artifact known = writeSet.get(Table.ARTIFACTS, request.getArtifactId());
    if (known != null) {
      // A later attempt may well make the same artifact again.
      boolean same =
          known.getSourceJob().equals(job.getJobId())
              && known.getHash().equals(request.getHash())
              && known.getType().equals(request.getType());
      if (same) return applied();
      return Refusal.ARTIFACT_ID_TAKEN.of(known.getArtifactId());
    }
    int count = record.getArtifactCount();
    Outcome room = Forms.room("artifacts of one job", count, Bounds.ARTIFACTS_PER_JOB);
    if (refuses(room)) return room;
    Artifact artifact =
        Artifact.newBuilder()
            .setArtifactId(request.getArtifactId())
            .setType(request.getType())
            .setHash(request.getHash())
            .setSize(request.getSize())
            .setSourceJob(job.getJobId())
            .setContent(request.getContent())
            .setAuthor(author.did())
            .setAttempt(job.getAttempt())
            .setKind(job.getKind())
            .setContext(job.getContext())
            .setCreatedAtMs(open.nowMs())
            .build();
    writeSet.set(Table.ARTIFACTS, artifact.getArtifactId(), artifact);
    writeSet.set(Table.JOB_ARTIFACTS, slot(job, count), artifact.getArtifactIdBytes());
    jobs.amend(record.toBuilder().setArtifactCount(count + 1));
    open.journal().add(Change.newBuilder().setArtifact(artifact.toBuilder().clearContent()));
    return applied();
  }

  Outcome checkOutputs(Job job, List<String> ids) {
    Outcome count = Forms.count("the number of outputs", ids.size(), Bounds.ARTIFACTS_PER_JOB);
    if (refuses(count)) return count;
    open.journal().strain(Effort.READ * (long) ids.size());
    for (String id : ids) {
      Artifact artifact = writeSet.get(Table.ARTIFACTS, id);
      if (artifact == null || !artifact.getSourceJob().equals(job.getJobId())) {
        return Refusal.UNKNOWN_ARTIFACT.of(id);
      }
    }
    return applied();
  }

  static void evictAll(WriteSet writeSet, JobRecord record) {
    for (int number = 0; number < record.getArtifactCount(); number++) {
      byte[] slot = slot(record.getJob(), number);
      writeSet.set(
          Table.ARTIFACTS, writeSet.require(Table.JOB_ARTIFACTS, slot).toByteArray(), null);
      writeSet.set(Table.JOB_ARTIFACTS, slot, null);
    }
  }

  private static Outcome checkHash(CreateArtifact request) {
    if (request.getHash().size() != Sha256.BYTES) {
      return Refusal.ARTIFACT_HASH_MALFORMED.of();
    }
    byte[] content = request.getContent().toByteArray();
    if (content.length == 0) return applied();
    boolean matches =
        request.getSize() == content.length
            && Arrays.equals(Sha256.of(content), request.getHash().toByteArray());
    if (matches) return applied();
    return Refusal.ARTIFACT_MISMATCH.of();
  }

  private static byte[] slot(Job job, int number) {
    return Tuple.of(Tuple.of(job.getJobId()), number);
  }
}
