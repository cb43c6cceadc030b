package io.muster.audit.internal.snapshot;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.crypto.Domain;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Checkpoint;
import io.muster.proto.SignedManifest;
import io.muster.proto.SnapshotManifest;
import java.util.Collection;

/** A snapshot's manifest whose signatures are known to be good. */
public record Manifest(SignedManifest signed, SnapshotManifest body, Checkpoint checkpoint) {
  private static final int VERSION = 1;

  static Manifest sign(SigningKey key, SnapshotManifest.Builder draft, Checkpoint checkpoint) {
    SnapshotManifest body =
        draft.setVersion(VERSION).setCheckpoint(Checkpoints.sign(key, checkpoint)).build();
    ByteString bytes = body.toByteString();
    SignedManifest.Builder signed =
        SignedManifest.newBuilder()
            .setManifest(bytes)
            .setSigner(key.publicKey())
            .setSignature(Domain.SNAPSHOT.sign(key, bytes));
    return new Manifest(signed.build(), body, checkpoint);
  }

  /** Checks both signatures. Whether the signer is to be trusted is the caller's business. */
  public static Manifest verify(SignedManifest signed) throws BadSnapshotException {
    if (!Domain.SNAPSHOT.verifies(
        signed.getSigner(), signed.getManifest(), signed.getSignature())) {
      throw new BadSnapshotException("the signature on the snapshot's manifest is false");
    }
    SnapshotManifest body;
    try {
      body = SnapshotManifest.parseFrom(signed.getManifest());
    } catch (InvalidProtocolBufferException e) {
      throw new BadSnapshotException("what the service signed is not a snapshot's manifest");
    }
    if (body.getVersion() != VERSION) {
      throw new BadSnapshotException(
          "the snapshot has format version " + body.getVersion() + "; upgrade Muster to read it");
    }
    Checkpoint checkpoint =
        Checkpoints.verify(body.getCheckpoint())
            .filter(it -> GroupIds.isValid(it.getGroupId()))
            .filter(it -> body.getCheckpoint().getSigner().equals(signed.getSigner()))
            .orElseThrow(
                () -> new BadSnapshotException("the snapshot's checkpoint is not its signer's"));
    return new Manifest(signed, body, checkpoint);
  }

  /** Throws unless it is of this group, and its signer is among the keys or there are none. */
  public void require(String groupId, Collection<String> trusted) throws BadSnapshotException {
    if (!groupId().equals(groupId)) {
      throw new BadSnapshotException("the snapshot is of group " + groupId() + ", not " + groupId);
    }
    if (!trusted.isEmpty() && !trusted.contains(signer())) {
      throw new BadSnapshotException(
          "the snapshot is signed by %s, which is not a trusted service key; trust it if it is one"
              .formatted(signer()));
    }
  }

  public String id() {
    return Hex.of(Sha256.of(signed.getManifest().toByteArray()));
  }

  public String signer() {
    return Did.of(signed.getSigner());
  }

  public String groupId() {
    return checkpoint.getGroupId();
  }

  public long sequence() {
    return checkpoint.getSequence();
  }

  public int chunks() {
    return body.getChunkHashesCount();
  }

  /** Returns whether these are the bytes of that chunk. */
  public boolean lists(int index, ByteString data) {
    return hashOf(data).equals(body.getChunkHashes(index));
  }

  static ByteString hashOf(ByteString data) {
    return ByteString.copyFrom(Sha256.of(data.toByteArray()));
  }
}
