package io.muster.audit.internal;

import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.file.Frame;
import io.muster.audit.internal.file.FrameReader;
import io.muster.audit.internal.replay.Expectations;
import io.muster.audit.internal.replay.KnownCheckpoint;
import io.muster.audit.internal.replay.Verifier;
import io.muster.audit.internal.report.AuditReport;
import io.muster.rules.internal.MemoryStore;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** A folder with the ledger's log, to verify and to tamper with. */
record Folder(Path path) {
  AuditLog log() throws IOException {
    return AuditLog.in(path, SampleLog.GROUP);
  }

  AuditReport verify(KnownCheckpoint known, String... trusted) throws IOException, BadLogException {
    return new Verifier(log(), new MemoryStore(), SampleLog.expecting(known, trusted))
        .run(entry -> {});
  }

  AuditReport verify() throws IOException, BadLogException {
    return verify(null);
  }

  /** Verifies a log that may stop anywhere, even before its first checkpoint. */
  AuditReport verifyAsFarAsItGoes() throws IOException, BadLogException {
    Expectations anyTail = new Expectations(List.of(), null, Duration.ofSeconds(30), true);
    return new Verifier(log(), new MemoryStore(), anyTail).run(entry -> {});
  }

  BadLogException finding() {
    return Objects.requireNonNull(
        catchThrowableOfType(BadLogException.class, this::verify), "the files verified");
  }

  List<Frame> frames() throws IOException, BadLogException {
    List<Frame> frames = new ArrayList<>();
    for (Path file : log().files()) {
      try (FrameReader reader = new FrameReader(file)) {
        for (Frame frame = reader.next(0); frame != null; frame = reader.next(0)) frames.add(frame);
      }
    }
    return frames;
  }

  /** Rewrites a log of one file, with correct checksums. */
  void replace(List<Frame> frames) throws IOException {
    try (OutputStream out = Files.newOutputStream(log().files().get(0))) {
      Frame.startFile(out);
      for (Frame frame : frames) frame.writeTo(out);
    }
  }
}
