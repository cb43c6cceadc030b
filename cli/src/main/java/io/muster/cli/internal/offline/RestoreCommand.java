package io.muster.cli.internal.offline;

import com.google.gson.JsonObject;
import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.snapshot.Backup;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.audit.internal.store.SpillingStore;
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
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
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
      "muster restore /var/audit --snapshot backup --service-key service.key"
    })
public final class RestoreCommand implements Subcommand {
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
      description = "The key that the new cluster's service runs with: its file, or a name here.")
  String serviceKey = "";

  @Option(
      names = "--trust",
      paramLabel = "DID",
      description = "Also accept what this earlier key of the service has signed.")
  List<String> earlierKeys = new ArrayList<>();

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
    Set<String> trusted = new HashSet<>(Set.of(key.did()));
    earlierKeys.forEach(did -> trusted.add(invocation.did(did)));
    Map<String, String> settings = new HashMap<>(home.kafkaProperties());
    settings.put("bootstrap.servers", invocation.brokers(kafka));
    Topics topics = topicPrefix == null ? home.topics() : new Topics(topicPrefix);

    // Nothing is sent until every group has been verified.
    Map<Backup, Backup.Proof> verified = new LinkedHashMap<>();
    for (Backup backup : backups(invocation)) verified.put(backup, verify(backup, trusted));
    List<String> failures = new ArrayList<>();
    for (Map.Entry<Backup, Backup.Proof> each : verified.entrySet()) {
      Backup backup = each.getKey();
      Checkpoint end = each.getValue().end();
      try (RestoreRun run = new RestoreRun(settings, topics, key, end.getGroupId())) {
        run.restore(backup, end, timeout);
        report(invocation.out(), backup, each.getValue());
      } catch (RestoreRun.RefusedException | BadLogException e) {
        failures.add("group " + end.getGroupId() + " is not restored: " + e.getMessage());
      } catch (UnavailableException e) {
        throw CommandException.failed(e.getMessage() + "; check --kafka");
      }
    }
    if (failures.isEmpty()) return;
    failures.subList(0, failures.size() - 1).forEach(invocation.out()::note);
    throw CommandException.failed(failures.get(failures.size() - 1));
  }

  private List<Backup> backups(Invocation invocation) throws IOException {
    if (files == null && snapshot == null) {
      throw CommandException.badInput("name a folder of audit files, or --snapshot DIR, or both");
    }
    Snapshot start = snapshot == null ? null : Snapshot.open(snapshot);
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
    return List.copyOf(found.values());
  }

  private static Backup.Proof verify(Backup backup, Set<String> trusted) throws IOException {
    try (SpillingStore store = new SpillingStore(Path.of(System.getProperty("java.io.tmpdir")))) {
      return backup.verify(store, trusted);
    } catch (BadLogException e) {
      String why =
          switch (e.fault()) {
            case BROKEN -> "the files of group %s fail at %s; use another copy";
            case UNTRUSTED_KEY -> "the files of group %s fail at %s, with --trust";
            case NEWER_RULES -> "this release stops in group %s at %s";
          };
      throw CommandException.failed(
          "nothing was restored, since " + why.formatted(backup.log().groupId(), e.getMessage()));
    }
  }

  private static void report(Output out, Backup backup, Backup.Proof proof) {
    Checkpoint end = proof.end();
    if (proof.signedTo() < end.getSequence()) {
      out.note(
          "entries %s to %s of group %s hold signed ops, but no checkpoint vouches for their order"
              .formatted(proof.signedTo() + 1, end.getSequence(), end.getGroupId()));
    }
    JsonObject row = CheckpointJson.of(end);
    row.addProperty("snapshotSequence", backup.snapshotSequence());
    out.result(row, "restored group %s to entry %s".formatted(end.getGroupId(), end.getSequence()));
  }
}
