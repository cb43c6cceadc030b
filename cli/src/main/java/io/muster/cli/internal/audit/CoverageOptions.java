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
    return KnownCheckpoint.parse(argument)
        .or(() -> inFile(Path.of(argument), serviceKeys))
        .orElseThrow(
            () ->
                CommandException.badInput(
                    Text.quoted(argument)
                        + " is not a checkpoint; give SEQUENCE:HASH as export prints it, or a file"
                        + " with that or with a validly signed reply of GET /checkpoint"));
  }

  private static Optional<KnownCheckpoint> inFile(Path file, List<String> serviceKeys) {
    if (!Files.isRegularFile(file)) return Optional.empty();
    SignedCheckpoint.Builder signed = SignedCheckpoint.newBuilder();
    try {
      String text = TextFile.read(file, MAX_CHECKPOINT_CHARS).strip();
      if (!text.startsWith("{")) return KnownCheckpoint.parse(text);
      JsonFormat.parser().ignoringUnknownFields().merge(text, signed);
    } catch (InvalidProtocolBufferException e) {
      return Optional.empty();
    } catch (IOException e) {
      throw CommandException.badInput(e);
    }
    Optional<Checkpoint> verified =
        Checkpoints.verify(signed.build()).filter(it -> it.getSequence() > 0);
    if (verified.isPresent()
        && !serviceKeys.isEmpty()
        && !serviceKeys.contains(Did.of(signed.getSigner()))) {
      throw CommandException.failed(
          "%s is signed by %s, which is not a trusted service key; trust it if it is one"
              .formatted(file, Did.of(signed.getSigner())));
    }
    return verified.map(KnownCheckpoint::of);
  }
}
