package io.muster.audit.internal;

import static io.muster.audit.internal.SampleLog.SERVICE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.file.AuditWriter.Rolling;
import io.muster.audit.internal.file.Frame;
import io.muster.audit.internal.replay.KnownCheckpoint;
import io.muster.audit.internal.report.AuditReport;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.SignedCheckpoint;
import io.muster.rules.internal.RulesVersion;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Changes made by someone who knows the format, and in some cases holds the service's key. */
class ForgeryTest {
  private final SampleLog ledger = SampleLog.story();
  private Folder folder;

  /** The header, entries 1 to 4, a checkpoint, entries 5 to 8, a checkpoint and the end mark. */
  private List<Frame> frames;

  @BeforeEach
  void export(@TempDir Path path) throws Exception {
    ledger.export(path, Rolling.BY_SIZE);
    folder = new Folder(path);
    frames = folder.frames();
  }

  @Test
  void anUntouchedExportGivesTheServicesHashes() throws Exception {
    AuditReport report = folder.verify(KnownCheckpoint.of(ledger.checkpoint()), SERVICE.did());

    assertThat(report.getStateHash()).isEqualTo(Hex.of(ledger.checkpoint().getStateHash()));
    assertThat(report.getRootHash()).isEqualTo(Hex.of(ledger.checkpoint().getRootHash()));
    assertThat(report.getCoveredTo()).isEqualTo(8);
    assertThat(report.getKnownCheckpoint()).isEqualTo(8);
    assertThat(report.getCheckpoints()).isEqualTo(2);
    assertThat(report.getServiceKeysList()).containsExactly(SERVICE.did());
  }

  @Test
  void aDroppedEntry() throws Exception {
    frames.remove(3);
    assertCaught(3, "expected entry 3 but found entry 4");
  }

  @Test
  void aRepeatedEntry() throws Exception {
    frames.add(3, frames.get(2));
    assertCaught(3, "repeated");
  }

  @Test
  void swappedEntries() throws Exception {
    Collections.swap(frames, 2, 3);
    assertCaught(2, "out of order");
  }

  @Test
  void aForgedOutcomeWithTheChainAndCheckpointsRedone() throws Exception {
    forge(
        6,
        entry ->
            entry.getReceiptsBuilder(0).setStatus(Receipt.Status.APPLIED).setReason(Reason.NONE));
    assertCaught(6, "receipts[0].status is APPLIED in the log and REJECTED on replay");
  }

  @Test
  void aGrantMovedToAnotherKey() throws Exception {
    forge(
        4,
        entry -> entry.getChangesBuilder(0).getJobBuilder().getJobBuilder().setClaimer("mallory"));
    assertCaught(4, "changes[0].job.job.claimer is \"mallory\" in the log");
  }

  @Test
  void anOpThatItsAuthorNeverSigned() throws Exception {
    forge(
        3,
        entry ->
            entry.getLinkBuilder().getOpBuilder().setSignature(ByteString.copyFrom(new byte[64])));
    assertCaught(3, "the signature is not the author's");
  }

  @Test
  void anEarlierOpRecordedAgain() throws Exception {
    forge(4, entry -> entry.getLinkBuilder().setOp(ledger.events.get(2).getLink().getOp()));
    assertCaught(4, "its op is a repeat");
  }

  @Test
  void aSignedCheckpointOfAnotherState() throws Exception {
    seal(10, Checkpoints.sign(SERVICE, ledger.checkpoint().toBuilder().clearRootHash().build()));
    assertCaught(8, "root_hash is empty in the log");
  }

  @Test
  void aCheckpointWithAFalseSignature() throws Exception {
    seal(10, ledger.signed().toBuilder().setSigner(SampleLog.OWNER.publicKey()).build());
    assertCaught(8, "signature is false");
  }

  @Test
  void anExportWithoutItsLastCheckpoint() throws Exception {
    frames.remove(10);
    assertCaught(5, "no signed checkpoint covers");
  }

  @Test
  void aKeyThatIsNotTrustedMayNeitherSignNorActAsTheService() throws Exception {
    String other = SampleLog.key("other").did();
    assertThatThrownBy(() -> folder.verify(null, other))
        .hasMessageContainingAll("entry 4", "is signed by " + SERVICE.did());

    frames.remove(5);
    folder.replace(frames);
    assertThatThrownBy(() -> folder.verify(null, other))
        .hasMessageContainingAll("entry 5", "service's rights to " + SERVICE.did());
  }

  @Test
  void aTailCutAtAnEarlierCheckpointTakesAKnownCheckpointToCatch() throws Exception {
    frames.subList(6, 11).clear();
    folder.replace(frames);

    assertThat(folder.verify().getEntries()).isEqualTo(4);
    assertThatThrownBy(() -> folder.verify(KnownCheckpoint.of(ledger.checkpoint())))
        .hasMessageContainingAll("entry 5", "cut off", "at entry 8");
  }

  @Test
  void aHistoryRewrittenByTheRulesTakesAKnownCheckpointToCatch() {
    SampleLog other = new SampleLog();
    other.send(SampleLog.OWNER, SampleLog.claim(1));

    assertThatThrownBy(() -> folder.verify(KnownCheckpoint.of(other.checkpoint())))
        .hasMessageContainingAll("entry 2", "not that of the known checkpoint");
  }

  @Test
  void aRepeatedCheckpointCountsOnce() throws Exception {
    frames.add(5, frames.get(5));
    folder.replace(frames);

    assertThat(folder.verify().getCheckpoints()).isEqualTo(2);
  }

  @Test
  void theSinksByteDoesNotExcuseALogThatIsMarkedAsEnded() throws Exception {
    frames.get(0).body()[16] = 1;
    frames.subList(7, 11).clear();

    assertCaught(5, "no signed checkpoint covers");
  }

  @Test
  void aHeaderByteThatIsNeitherValue() throws Exception {
    frames.get(0).body()[16] = 2;

    assertCaught(1, "not a header");
  }

  @Test
  void aMarkThatCarriesBytes() throws Exception {
    frames.set(11, new Frame(Frame.END, new byte[1]));

    assertCaught(9, "mark");
  }

  @Test
  void wordsPutBesideTheCodeOfARefusal(@TempDir Path path) throws Exception {
    SampleLog coded = new SampleLog(RulesVersion.V2);
    coded.send(SampleLog.OWNER, SampleLog.complete("absent", 1));
    coded.export(path, Rolling.BY_SIZE);
    folder = new Folder(path);
    frames = folder.frames();
    Event.Builder worded = Event.parseFrom(frames.get(2).body()).toBuilder();
    worded.getReceiptsBuilder(0).getOutcomesBuilder(0).setDetail("the owner had cancelled it");
    frames.set(2, new Frame(Frame.ENTRY, worded.build().toByteArray()));

    assertCaught(2, "words");
  }

  @Test
  void anOfferOfRulesThatNoOpAskedFor() throws Exception {
    forge(3, entry -> entry.getLinkBuilder().setOfferedRulesVersion(2));

    assertCaught(3, "link.offered_rules_version is 2 in the log");
  }

  @Test
  void theServicesRightsGivenToAMember() throws Exception {
    forge(3, entry -> entry.getLinkBuilder().setByService(true));
    folder.replace(frames);

    assertThatThrownBy(() -> folder.verify(null, SERVICE.did()))
        .hasMessageContainingAll("entry 3", "service's rights to " + SampleLog.OWNER.did());
  }

  /** Changes one entry, links all later ones to it, and signs the checkpoints again. */
  private void forge(int sequence, Consumer<Event.Builder> change) throws Exception {
    ByteString head = ByteString.EMPTY;
    for (int i = 0; i < frames.size(); i++) {
      byte[] body = frames.get(i).body();
      if (frames.get(i).kind() == Frame.ENTRY) {
        Event.Builder entry = Event.parseFrom(body).toBuilder();
        if (entry.getSequence() == sequence) change.accept(entry);
        entry.getLinkBuilder().setPreviousHash(head);
        frames.set(i, new Frame(Frame.ENTRY, entry.build().toByteArray()));
        head = ByteString.copyFrom(Sha256.of(frames.get(i).body()));
      } else if (frames.get(i).kind() == Frame.CHECKPOINT) {
        Checkpoint old = Checkpoint.parseFrom(SignedCheckpoint.parseFrom(body).getCheckpoint());
        seal(i, Checkpoints.sign(SERVICE, old.toBuilder().setChainHead(head).build()));
      }
    }
  }

  private void seal(int index, SignedCheckpoint signed) {
    frames.set(index, new Frame(Frame.CHECKPOINT, signed.toByteArray()));
  }

  private void assertCaught(long sequence, String problem) throws Exception {
    folder.replace(frames);
    assertThat(folder.finding())
        .hasMessageStartingWith("entry " + sequence + " (" + folder.log().files().get(0))
        .hasMessageContaining(problem);
  }
}
