package io.muster.system.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditWriter;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.file.Frame;
import io.muster.audit.internal.file.FrameReader;
import io.muster.audit.internal.replay.Expectations;
import io.muster.audit.internal.replay.Verifier;
import io.muster.audit.internal.report.AuditReport;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.ops.internal.text.Hex;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * An audit file. A fuzzer cannot guess checksums, so an input that is no file is read as a list of
 * frames and given right ones. An export that verifies must be the true one.
 */
final class AuditTarget implements Target {
  private final Rig rig = new Rig(new MemoryStore());
  private final AuditLog log;
  private final byte[] original;

  AuditTarget(Path scratch) throws IOException, BadLogException {
    List<Step.Emitted> events = new ArrayList<>();
    rig.listen(step -> events.addAll(step.events()));
    rig.found("").given("owner", "schedule_job job_id=j kind=k run_at_ms=2000");
    rig.pass(1_000);
    Path folder = Files.createTempDirectory(scratch, "audit");
    try (AuditWriter writer =
        AuditWriter.export(folder, rig.groupId, AuditWriter.Rolling.BY_SIZE)) {
      for (Step.Emitted event : events) writer.append(event.event(), event.bytes());
      writer.finish(Checkpoints.sign(rig.names.key("service"), rig.view().checkpoint()));
    }
    log = AuditLog.in(folder, rig.groupId);
    original = Files.readAllBytes(log.files().get(0));
  }

  @Override
  public List<byte[]> seeds() throws IOException, BadLogException {
    ByteArrayOutputStream bare = new ByteArrayOutputStream();
    try (FrameReader frames = new FrameReader(log.files().get(0))) {
      for (Frame frame = frames.next(0); frame != null; frame = frames.next(0)) {
        bare.write(
            ByteBuffer.allocate(3).put(frame.kind()).putChar((char) frame.body().length).array());
        bare.write(frame.body());
      }
    }
    return List.of(original, bare.toByteArray());
  }

  @Override
  public boolean accepts(byte[] input) throws IOException {
    boolean isFile = input.length > 0 && input[0] == original[0];
    Files.write(log.files().get(0), isFile ? input : framed(ByteBuffer.wrap(input)));
    Expectations expected =
        new Expectations(List.of(rig.names.did("service")), null, Duration.ofSeconds(30), false);
    try {
      AuditReport report = new Verifier(log, new MemoryStore(), expected).run(entry -> {});
      assertThat(report.getCoveredTo()).isEqualTo(rig.view().checkpoint().getSequence());
      if (report.getUncoveredEntries() == 0) {
        assertThat(report.getChainHead()).isEqualTo(Hex.of(rig.view().checkpoint().getChainHead()));
      }
      return true;
    } catch (BadLogException e) {
      return false;
    }
  }

  private static byte[] framed(ByteBuffer bare) throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    Frame.startFile(file);
    while (bare.remaining() >= 3) {
      byte kind = bare.get();
      byte[] body = new byte[Math.min(bare.getChar(), bare.remaining())];
      bare.get(body);
      new Frame(kind, body).writeTo(file);
    }
    return file.toByteArray();
  }
}
