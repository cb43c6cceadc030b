package io.muster.cli.internal.audit;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditWriter;
import io.muster.audit.internal.file.BadLogException;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.LoggedEvent;
import io.muster.client.Muster;
import io.muster.client.RequestException;
import io.muster.client.internal.transport.EventReader;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.SignedCheckpoint;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A copy of the current group's log, up to a checkpoint that the service signed for it. */
record Export(AuditLog log, Checkpoint checkpoint, String signer) {
  static Export into(Path folder, Invocation invocation) throws IOException {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw CommandException.badInput(folder + " is a file; name a folder");
    }
    String groupId = invocation.groupId();
    try (Muster muster = invocation.connect()) {
      SignedCheckpoint signed = muster.queries().checkpoint();
      Checkpoint end =
          Checkpoints.verify(signed)
              .orElseThrow(
                  () -> CommandException.failed("the service's checkpoint is not validly signed"));
      AuditWriter writer = start(folder, groupId);
      try (writer) {
        copy(
            muster, writer, end, new PassProgress(invocation.out(), "exported", end.getSequence()));
        writer.finish(signed);
      } catch (BadLogException e) {
        delete(AuditLog.in(folder, groupId));
        if (writer.position().nextSequence() == 1) failIfRestoredFromASnapshot(muster);
        throw CommandException.failed(
            "the service's log is broken at %s; check that its events topic has lost no records"
                .formatted(e.getMessage()));
      } catch (RequestException e) {
        delete(AuditLog.in(folder, groupId));
        throw CommandException.failed(
            EventReader.lossIn(e)
                + ", and a log verifies only from its start; use the files of the audit sink");
      } catch (IOException | RuntimeException e) {
        delete(AuditLog.in(folder, groupId));
        throw e;
      }
      return new Export(AuditLog.in(folder, groupId), end, Did.of(signed.getSigner()));
    }
  }

  /**
   * A restore ends with a checkpoint that, unlike a heartbeat, has an author. Before it come the
   * entries that followed the snapshot, if there were any.
   */
  private static void failIfRestoredFromASnapshot(Muster muster) {
    long snapshotEntry = -1;
    try (EventStream events = muster.events(EventQuery.fromStart().view(EventQuery.View.AUDIT))) {
      for (LoggedEvent logged : events) {
        Event event = logged.event();
        if (snapshotEntry < 0 && event.hasLink()) snapshotEntry = event.getSequence() - 1;
        if (!event.hasHeartbeat()) continue;
        if (snapshotEntry < 0) snapshotEntry = event.getSequence();
        if (event.getAuthor().isEmpty() || snapshotEntry == 0) return;
        throw CommandException.failed(
            ("the group was restored from a snapshot of entry %d, so its state is whole but this cluster has"
                    + " only the later entries, and an export starts at the first; keep the old audit files and"
                    + " point the Connect sink at them to continue them, or back up with 'muster snapshot DIR'")
                .formatted(snapshotEntry));
      }
    }
  }

  private static void delete(AuditLog log) throws IOException {
    for (Path file : log.files()) Files.delete(file);
  }

  private static AuditWriter start(Path folder, String groupId) throws IOException {
    try {
      return AuditWriter.export(folder, groupId, AuditWriter.Rolling.BY_SIZE);
    } catch (FileAlreadyExistsException e) {
      throw CommandException.badInput(String.valueOf(e.getMessage()));
    }
  }

  /** It follows the log, since a commit can show in a checkpoint before it does in the topic. */
  private static void copy(Muster muster, AuditWriter writer, Checkpoint end, PassProgress progress)
      throws IOException, BadLogException {
    try (EventStream events =
        muster.events(EventQuery.fromStart().view(EventQuery.View.AUDIT).follow())) {
      for (LoggedEvent logged : events) {
        Event event = logged.event();
        writer.append(event, logged.bytes().toByteArray());
        if (writer.position().nextSequence() > end.getSequence()) return;
        if (event.getSequence() > writer.position().sequence()) break;
        if (event.hasLink() && !event.getLink().getMore()) progress.advance(1, event.getSequence());
      }
    }
    throw new BadLogException(writer.position().nextSequence(), "it is missing");
  }
}
