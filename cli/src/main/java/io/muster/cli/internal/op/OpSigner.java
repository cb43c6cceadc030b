package io.muster.cli.internal.op;

import com.google.gson.JsonObject;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.input.JsonFields;
import io.muster.cli.internal.input.StateHashes;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.OpIds;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Op;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Signs the lines of one file in order. It leaves judging the actions to the pipeline. */
final class OpSigner {
  private static final List<String> FIELDS =
      List.of("label", "as", "after", "hlc", "stateHash", "version", "actions");
  private static final int NONCE_BYTES = 16;

  private final Invocation invocation;
  private final String groupId;
  private final String defaultKey;
  private final HybridClock clock = new HybridClock(System::currentTimeMillis);
  private final SecureRandom random = new SecureRandom();
  private final Map<String, SigningKey> keys = new HashMap<>();
  private final Map<String, String> idsByLabel = new HashMap<>();

  OpSigner(Invocation invocation) {
    this.invocation = invocation;
    this.groupId = invocation.groupId();
    this.defaultKey = invocation.signerName();
  }

  JsonObject sign(JsonFields written) {
    JsonFields line = written.among(FIELDS);
    Op.Builder draft = draft(line);
    SigningKey key =
        keys.computeIfAbsent(line.text("as").orElse(defaultKey), invocation.home().keys()::load);
    VerifiedOp op = VerifiedOp.sign(key, draft);
    String label = line.text("label").orElse("");
    if (!label.isEmpty() && idsByLabel.putIfAbsent(label, op.id()) != null) {
      throw new IllegalArgumentException(
          "an earlier line has the label " + Text.quoted(label) + "; give each op its own");
    }
    JsonObject signed = new JsonObject();
    signed.addProperty("label", label);
    signed.addProperty("id", op.id());
    signed.addProperty("op", Base64.getEncoder().encodeToString(op.signed().toByteArray()));
    return signed;
  }

  private Op.Builder draft(JsonFields line) {
    JsonObject json = new JsonObject();
    json.add("actions", line.required("actions"));
    line.value("hlc").ifPresent(hlc -> json.add("hlc", hlc));
    Op.Builder draft = Op.newBuilder();
    try {
      JsonFormat.parser().merge(json.toString(), draft);
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalArgumentException(
          e.getMessage() + "; write actions and hlc as the Protobuf JSON of muster.v1.Op", e);
    }
    if (!draft.hasHlc()) draft.setHlc(clock.tick());
    line.integer("version").ifPresent(draft::setVersion);
    line.text("stateHash").map(StateHashes::parse).ifPresent(draft::setStateHash);
    line.texts("after").forEach(parent -> draft.addParents(idOf(parent)));
    byte[] nonce = new byte[NONCE_BYTES];
    random.nextBytes(nonce);
    return draft.setGroupId(groupId).setNonce(ByteString.copyFrom(nonce));
  }

  private String idOf(String labelOrId) {
    String id = idsByLabel.get(labelOrId);
    if (id != null) return id;
    if (OpIds.isValid(labelOrId)) return labelOrId;
    throw new IllegalArgumentException(
        Text.quoted(labelOrId)
            + " is neither an op id nor the label of an earlier line; put parents first");
  }
}
