package io.muster.cli.internal.audit;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.replay.Expectations;
import io.muster.audit.internal.replay.Verifier;
import io.muster.audit.internal.report.AuditReport;
import io.muster.audit.internal.store.SpillingStore;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.output.Output;
import io.muster.proto.Event;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What the auditor knows beforehand, and the verification that holds a log to it. */
final class VerifyOptions {
  @Option(
      names = "--service-key",
      paramLabel = "DID",
      split = ",",
      description = "Trust only these keys as the service's.")
  @Nullable List<String> serviceKeys;

  @Mixin CoverageOptions coverage = new CoverageOptions();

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
    coverage.requireOneGroup(folder, logs.stream().map(AuditLog::groupId).distinct().count());
    return logs;
  }

  SpillingStore scratchStore() {
    if (!Files.isDirectory(scratch)) {
      throw CommandException.badInput(scratch + " is not a folder; name one with --scratch");
    }
    return new SpillingStore(scratch);
  }

  Expectations expectations(Invocation invocation) {
    if (serviceKeys == null) return coverage.expectations(List.of());
    if (serviceKeys.isEmpty()) {
      throw CommandException.badInput("--service-key names no key; give the service's did:key");
    }
    return coverage.expectations(serviceKeys.stream().map(invocation.home().keys()::did).toList());
  }

  AuditReport verify(AuditLog log, Expectations expected, Output out, Consumer<Event> replayed)
      throws IOException, BadLogException {
    PassProgress progress = new PassProgress(out, "checked", log.sizeBytes());
    try (SpillingStore store = scratchStore()) {
      return new Verifier(log, store, expected)
          .run(
              entry -> {
                progress.advance(entry.bytes().length, entry.event().getSequence());
                replayed.accept(entry.event());
              });
    }
  }
}
