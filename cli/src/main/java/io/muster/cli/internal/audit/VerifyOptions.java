package io.muster.cli.internal.audit;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.replay.KnownCheckpoint;
import io.muster.audit.internal.replay.ServiceKeys;
import io.muster.audit.internal.replay.Verifier;
import io.muster.audit.internal.report.AuditReport;
import io.muster.audit.internal.store.SpillingStore;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.ops.internal.text.Text;
import io.muster.ops.internal.text.TextFile;
import io.muster.proto.Event;
import io.muster.proto.SignedCheckpoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What the auditor knows beforehand, and the verification that holds a log to it. */
final class VerifyOptions {
  private static final int MAX_CHECKPOINT_CHARS = 1 << 20;

  @Option(
      names = "--service-key",
      paramLabel = "DID",
      split = ",",
      description = "Trust only these keys as the service's.")
  List<String> serviceKeys = new ArrayList<>();

  @Option(
      names = "--checkpoint",
      paramLabel = "SEQUENCE:HASH|FILE",
      description = "A checkpoint that the log must reach, as export or GET /checkpoint gave it.")
  @Nullable String checkpoint;

  @Option(
      names = "--scratch",
      paramLabel = "DIR",
      description = "Where replayed state goes if it outgrows memory.")
  Path scratch = Path.of(System.getProperty("java.io.tmpdir"));

  /** Returns the folder's logs. Only an explicit --group narrows them, never the current group. */
  List<AuditLog> logsIn(Path folder, Invocation invocation) throws IOException {
    if (!Files.isDirectory(folder)) {
      throw CommandException.badInput(folder + " is not a folder; name one that holds audit files");
    }
    String groupId = invocation.namedGroupId().orElse(null);
    List<AuditLog> logs =
        AuditLog.findAll(folder).stream()
            .filter(log -> groupId == null || log.groupId().equals(groupId))
            .toList();
    if (logs.isEmpty()) {
      throw CommandException.failed(
          "entry 1 (%s): there are no audit files%s here; write them with 'muster audit export'"
              .formatted(folder, groupId == null ? "" : " of group " + groupId));
    }
    if (checkpoint != null && logs.stream().map(AuditLog::groupId).distinct().count() > 1) {
      throw CommandException.badInput(
          folder + " holds several groups; say with --group which one the checkpoint is of");
    }
    return logs;
  }

  SpillingStore scratchStore() {
    if (!Files.isDirectory(scratch)) {
      throw CommandException.badInput(scratch + " is not a folder; name one with --scratch");
    }
    return new SpillingStore(scratch);
  }

  AuditReport verify(AuditLog log, Invocation invocation, Consumer<Event> verified)
      throws IOException, BadLogException {
    ServiceKeys keys = new ServiceKeys(serviceKeys.stream().map(invocation::did).toList());
    KnownCheckpoint known = checkpoint == null ? null : known(checkpoint);
    PassProgress progress = new PassProgress(invocation.out(), "checked", log.sizeBytes());
    try (SpillingStore store = scratchStore()) {
      return new Verifier(log, store, keys, known)
          .run(
              entry -> {
                progress.advance(entry.bytes().length, entry.event().getSequence());
                verified.accept(entry.event());
              });
    }
  }

  private static KnownCheckpoint known(String argument) {
    return KnownCheckpoint.parse(argument)
        .or(() -> inFile(Path.of(argument)))
        .orElseThrow(
            () ->
                CommandException.badInput(
                    Text.quoted(argument)
                        + " is not a checkpoint; give SEQUENCE:HASH as export prints it, or a file"
                        + " with that or with a validly signed reply of GET /checkpoint"));
  }

  private static Optional<KnownCheckpoint> inFile(Path file) {
    if (!Files.isRegularFile(file)) return Optional.empty();
    try {
      String text = TextFile.read(file, MAX_CHECKPOINT_CHARS).strip();
      if (!text.startsWith("{")) return KnownCheckpoint.parse(text);
      SignedCheckpoint.Builder signed = SignedCheckpoint.newBuilder();
      JsonFormat.parser().ignoringUnknownFields().merge(text, signed);
      return Checkpoints.verify(signed.build()).map(KnownCheckpoint::of);
    } catch (InvalidProtocolBufferException e) {
      return Optional.empty();
    } catch (IOException e) {
      throw CommandException.badInput(e);
    }
  }
}
