package io.muster.cli.internal.audit;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import io.muster.audit.internal.replay.Expectations;
import io.muster.audit.internal.replay.KnownCheckpoint;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.ops.internal.text.Text;
import io.muster.ops.internal.text.TextFile;
import io.muster.proto.Checkpoint;
import io.muster.proto.SignedCheckpoint;
import io.muster.topology.internal.config.Setting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How far checkpoints must cover a log, for every command that reads audit files. */
public final class CoverageOptions {
  private static final int MAX_CHECKPOINT_CHARS = 1 << 20;

  @Option(
      names = "--checkpoint",
      paramLabel = "SEQUENCE:HASH|FILE",
      description = "A checkpoint that the log must reach, as export or GET /checkpoint gave it.")
  @Nullable String checkpoint;

  @Option(
      names = "--heartbeat-interval",
      paramLabel = "TIME",
      description =
          "The service's heartbeat.interval, by default 30s. Entries after the last checkpoint may span three.")
  Duration heartbeatInterval = Times.parseDuration(Setting.HEARTBEAT_INTERVAL.fallback());

  @Option(
      names = "--allow-unsigned-tail",
      description =
          "Accept entries that no checkpoint covers, though anyone could have left ops out of them.")
  boolean allowsUnsignedTail;

  /** With no keys, any that the files name is taken for the service's. */
  public Expectations expectations(List<String> serviceKeys) {
    if (heartbeatInterval.isZero()) {
      throw CommandException.badInput(
          "--heartbeat-interval cannot be 0; give the service's heartbeat.interval, such as 30s");
    }
    KnownCheckpoint known = checkpoint == null ? null : known(checkpoint, serviceKeys);
    return new Expectations(serviceKeys, known, heartbeatInterval, allowsUnsignedTail);
  }

  /** A checkpoint is of one group, so throws if one was given for several. */
  public void requireOneGroup(Path folder, long groups) {
    if (checkpoint == null || groups <= 1) return;
    throw CommandException.badInput(
        folder + " holds several groups; say with --group which one the checkpoint is of");
  }

  private static KnownCheckpoint known(String argument, List<String> serviceKeys) {
    Optional<KnownCheckpoint> spelled = KnownCheckpoint.parse(argument);
    if (spelled.isPresent()) return spelled.get();
    if (!Files.isRegularFile(Path.of(argument)))
      throw notOne(argument, "it is neither SEQUENCE:HASH nor a file");
    String text;
    try {
      text = TextFile.read(Path.of(argument), MAX_CHECKPOINT_CHARS).strip();
    } catch (IOException e) {
      throw CommandException.badInput(e);
    }
    if (text.isEmpty()) throw notOne(argument, "the file is empty");
    if (text.startsWith("{")) return signed(argument, text, serviceKeys);
    return KnownCheckpoint.parse(text)
        .orElseThrow(
            () ->
                notOne(
                    argument,
                    "the file holds more or other text than SEQUENCE:HASH or one JSON object"));
  }

  private static KnownCheckpoint signed(String file, String json, List<String> serviceKeys) {
    SignedCheckpoint.Builder signed = SignedCheckpoint.newBuilder();
    try {
      JsonFormat.parser().ignoringUnknownFields().merge(json, signed);
    } catch (InvalidProtocolBufferException e) {
      throw notOne(file, "its JSON is malformed");
    }
    Checkpoint verified =
        Checkpoints.verify(signed.build())
            .orElseThrow(() -> notOne(file, "its signature is absent or false"));
    if (verified.getSequence() <= 0) throw notOne(file, "it names no entry");
    String signer = Did.of(signed.getSigner());
    if (serviceKeys.isEmpty() || serviceKeys.contains(signer)) return KnownCheckpoint.of(verified);
    throw CommandException.failed(
        "%s is signed by %s, which is not a trusted service key; trust it if it is one"
            .formatted(file, signer));
  }

  private static CommandException notOne(String argument, String why) {
    return CommandException.badInput(
        "%s is not a checkpoint, since %s; give SEQUENCE:HASH as export prints it, or a file with that or with the reply of GET /checkpoint"
            .formatted(Text.quoted(argument), why));
  }
}
