package io.muster.cli.internal.offline;

import com.google.gson.JsonObject;
import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditRecord;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.replay.Expectations;
import io.muster.audit.internal.report.AuditReport;
import io.muster.audit.internal.snapshot.Backup;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.audit.internal.store.SpillingStore;
import io.muster.cli.internal.audit.CoverageOptions;
import io.muster.cli.internal.audit.Findings;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.home.Home;
import io.muster.cli.internal.output.Output;
import io.muster.client.UnavailableException;
import io.muster.client.internal.restore.RestoreRun;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import io.muster.proto.Checkpoint;
import io.muster.proto.Reason;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "restore",
    description = {
      "Rebuild a group on a cluster that does not have it, from audit files or a snapshot.",
      "Start the service there first. A restore that was cut off can be run again."
    },
    footer = {
      "muster restore /var/audit --service-key service.key --kafka localhost:9092",
      "muster restore /var/audit --snapshot backup --service-key service.key",
      "muster restore /var/audit --service-key new.key --trust did:key:z6Mk... --checkpoint checkpoint.json"
    })
public final class RestoreCommand implements Subcommand {
  private static final String NOTHING = "nothing was restored, since ";

  @Parameters(
      paramLabel = "DIR",
      arity = "0..1",
      description =
          "The folder of an export or of the Connect sink. Each group in it is restored, unless --group names one.")
  @Nullable Path files;

  @Option(
      names = "--snapshot",
      paramLabel = "DIR",
      description = "Start from this snapshot, and take only the later entries from the files.")
  @Nullable Path snapshot;

  @Option(
      names = "--service-key",
      paramLabel = "KEY",
      required = true,
      description =
          "The key that the new cluster's service runs with: its file, or a name here. That of 'muster dev' is service.key in its data folder.")
  String serviceKey = "";

  @Option(
      names = "--trust",
      paramLabel = "DID",
      description = "Also accept what this earlier key of the service has signed.")
  List<String> earlierKeys = new ArrayList<>();

  @Mixin CoverageOptions coverage = new CoverageOptions();

  @Option(
      names = "--kafka",
      paramLabel = "HOST:PORT",
      description = "The new cluster's brokers. By default the one that 'muster dev' last started.")
  @Nullable String kafka;

  @Option(
      names = "--topic-prefix",
      paramLabel = "PREFIX",
      description = "The service's topic.prefix.")
  @Nullable String topicPrefix;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      description = "Give up when the service has been silent this long. The default is 5m.")
  Duration timeout = Duration.ofMinutes(5);

  @Override
  public void run(Invocation invocation) throws IOException {
    Home home = invocation.home();
    SigningKey key = home.keys().load(serviceKey);
    List<String> trusted =
        Stream.concat(Stream.of(key.did()), earlierKeys.stream().map(invocation.home().keys()::did))
            .toList();
    Expectations expected = coverage.expectations(trusted);
    Map<String, String> settings = new HashMap<>(home.kafkaProperties());
    settings.put("bootstrap.servers", invocation.brokers(kafka));
    Topics topics = topicPrefix == null ? home.topics() : new Topics(topicPrefix);

    // Nothing is sent until every group has been verified.
    Map<Backup, Backup.Proof> verified = verify(backups(invocation), expected, invocation.out());
    List<String> failures = new ArrayList<>();
    for (Map.Entry<Backup, Backup.Proof> each : verified.entrySet()) {
      Backup backup = each.getKey();
      Checkpoint end = each.getValue().end();
      try (RestoreRun run = new RestoreRun(settings, topics, key, end.getGroupId())) {
        run.restore(backup, end, timeout);
        report(invocation.out(), backup, each.getValue());
      } catch (RestoreRun.RefusedException e) {
        failures.add(
            "group " + end.getGroupId() + " is not restored: " + e.getMessage() + nextStep(e));
      } catch (BadLogException e) {
        failures.add("group " + end.getGroupId() + " is not restored: " + e.getMessage());
      } catch (UnavailableException e) {
        throw CommandException.failed(e.getMessage() + "; check --kafka");
      }
    }
    failIfAny(failures, invocation.out());
  }

  /** The service's refusal cannot name this command's options, nor know that it is 'dev'. */
  private static String nextStep(RestoreRun.RefusedException refusal) {
    if (refusal.reason() == Reason.KEY_NOT_ALLOWED) {
      return "; give its file as --service-key (for 'muster dev', service.key in its data folder), and the"
          + " backup's signer as --trust";
    }
    if (!String.valueOf(refusal.getMessage()).contains("has the group already")) return "";
    return "; a restore never replaces a group, so name an empty service with --kafka or --topic-prefix."
        + " 'muster dev' founds its owner's group \"default\" as it starts, so for that one start it with a new"
        + " MUSTER_HOME";
  }

  private List<Backup> backups(Invocation invocation) throws IOException {
    if (files == null && snapshot == null) {
      throw CommandException.badInput("name a folder of audit files, or --snapshot DIR, or both");
    }
    Snapshot start = snapshot == null ? null : openSnapshot(snapshot, invocation);
    if (files == null && start != null) {
      return List.of(new Backup(new AuditLog(start.manifest().groupId(), List.of()), start));
    }
    Optional<String> only =
        start != null ? Optional.of(start.manifest().groupId()) : invocation.namedGroupId();
    Map<String, Backup> found = new TreeMap<>();
    for (AuditLog log : AuditLog.findAll(Objects.requireNonNull(files))) {
      if (!only.orElse(log.groupId()).equals(log.groupId())) continue;
      if (found.put(log.groupId(), new Backup(log, start)) != null) {
        throw CommandException.badInput(
            "%s holds two logs of group %s; name the folder of one"
                .formatted(files, log.groupId()));
      }
    }
    if (found.isEmpty()) {
      throw CommandException.badInput(
          "%s holds no audit files%s; name the folder of an export or of the sink"
              .formatted(files, only.map(id -> " of group " + id).orElse("")));
    }
    coverage.requireOneGroup(files, found.size());
    List<Path> emptied = only.isEmpty() ? AuditLog.emptiedIn(files) : List.of();
    failIfAny(
        emptied.stream().map(each -> NOTHING + Findings.emptied(each)).toList(), invocation.out());
    return List.copyOf(found.values());
  }

  private static Snapshot openSnapshot(Path folder, Invocation invocation) throws IOException {
    Snapshot opened = Snapshot.open(folder);
    String groupId = opened.manifest().groupId();
    if (invocation.namedGroupId().orElse(groupId).equals(groupId)) return opened;
    throw CommandException.badInput(
        "the snapshot in %s is of group %s; name another, or leave out --group"
            .formatted(folder, groupId));
  }

  /** Returns the backups that are to be restored, or throws if any of them fails. */
  private static Map<Backup, Backup.Proof> verify(
      List<Backup> backups, Expectations expected, Output out) throws IOException {
    Map<Backup, Backup.Proof> verified = new LinkedHashMap<>();
    List<String> failures = new ArrayList<>();
    for (Backup backup : backups) {
      String groupId = backup.log().groupId();
      try (SpillingStore store = new SpillingStore(Path.of(System.getProperty("java.io.tmpdir")))) {
        verified.put(backup, backup.verify(store, expected));
      } catch (BadLogException e) {
        if (e.fault() == BadLogException.Fault.NEVER_FOUNDED && backups.size() > 1) {
          out.note(Findings.neverFounded(groupId));
        } else {
          failures.add(NOTHING + why(e).formatted(groupId, Findings.fault(e)));
        }
      }
    }
    failIfAny(failures, out);
    if (verified.isEmpty())
      throw CommandException.failed(NOTHING + "no log is of a founded group; name another folder");
    return verified;
  }

  private static String why(BadLogException finding) {
    return switch (finding.fault()) {
      case BROKEN -> "the files of group %s fail at %s; use another copy";
      case UNTRUSTED_KEY -> "the files of group %s fail at %s, with --trust";
      case NEWER_RULES -> "this release stops in group %s at %s";
      case UNCOVERED, LONG_TAIL, NEVER_FOUNDED, CHECKPOINT_TOO_EARLY ->
          "the files of group %s fail at %s";
    };
  }

  private static void failIfAny(List<String> failures, Output out) {
    if (failures.isEmpty()) return;
    failures.subList(0, failures.size() - 1).forEach(out::note);
    throw CommandException.failed(failures.get(failures.size() - 1));
  }

  private static void report(Output out, Backup backup, Backup.Proof proof) {
    Checkpoint end = proof.end();
    AuditReport report = proof.report();
    JsonObject row = CheckpointJson.of(end);
    row.addProperty("snapshotSequence", backup.snapshotSequence());
    row.addProperty("coveredTo", report.getCoveredTo());
    row.addProperty("knownCheckpoint", report.getKnownCheckpoint());
    row.addProperty("uncoveredEntries", report.getUncoveredEntries());
    row.addProperty("uncoveredFrom", report.getUncoveredFrom());
    row.addProperty("uncoveredSpanMs", report.getUncoveredSpanMs());
    out.result(row, "restored group %s to entry %s".formatted(end.getGroupId(), end.getSequence()));
    out.note("  uncovered: " + Findings.uncovered(report));
    out.note("  tail: " + Findings.end(report));
    for (AuditRecord.Gap gap : proof.gaps()) {
      out.note(
          "  the files lack entries %s to %s, which the snapshot stands for"
              .formatted(gap.first(), gap.last()));
    }
    out.note("  to work in it: muster group use " + end.getGroupId() + " --server URL");
  }
}
