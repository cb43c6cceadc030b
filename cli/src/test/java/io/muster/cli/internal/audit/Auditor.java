package io.muster.cli.internal.audit;

import static io.muster.audit.internal.SampleLog.SERVICE;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.embedded.LoopbackPorts;
import io.muster.ops.SigningKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Runs the three commands that read a folder of audit files. No broker is there to restore to. */
record Auditor(Path home, Path folder) {
  Finished verify(String... options) {
    return run(options, "audit", "verify", folder.toString());
  }

  Finished job(String jobId, String... options) {
    return run(options, "audit", "job", jobId, "--from", folder.toString());
  }

  Finished restore(SigningKey key, String... options) throws IOException {
    Path file = Files.createTempDirectory(home, "key").resolve("service.key");
    key.save(file);
    String nobody = "127.0.0.1:" + LoopbackPorts.free();
    return run(
        options, "restore", folder.toString(), "--service-key", file.toString(), "--kafka", nobody);
  }

  /** Asserts that all three, trusting the service's key, print only an error with these parts. */
  void allRefuse(List<String> options, String... parts) throws IOException {
    String[] given = options.toArray(String[]::new);
    String[] pinned =
        Stream.concat(Stream.of("--service-key", SERVICE.did()), options.stream())
            .toArray(String[]::new);
    assertThat(verify(pinned).fails(1, parts).out()).isEmpty();
    assertThat(job("j", pinned).fails(1, parts).out()).isEmpty();
    restore(SERVICE, given).fails(1, parts).fails(1, "nothing was restored");
  }

  private Finished run(String[] options, String... command) {
    return new Shell(home)
        .run(Stream.concat(Stream.of(command), Stream.of(options)).toArray(String[]::new));
  }
}
