package io.muster.system.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import com.dylibso.chicory.wabt.Wat2Wasm;
import io.muster.cli.Shell;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class WasmWorkerTest {
  @RegisterExtension final FreshGroup group = new FreshGroup();

  @Test
  void aModuleThatPassesALimitFailsItsJobOnceAndTheNextJobRuns() throws IOException {
    String spinsOnInput =
        """
        (module
          (import "wasi_snapshot_preview1" "fd_read" (func $read (param i32 i32 i32 i32) (result i32)))
          (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
          (memory (export "memory") 1)
          (data (i32.const 0) "\\10\\00\\00\\00\\01")
          (data (i32.const 32) "\\28\\00\\00\\00\\05\\00\\00\\00ready")
          (func (export "_start")
            (drop (call $write (i32.const 2) (i32.const 32) (i32.const 1) (i32.const 8)))
            (drop (call $read (i32.const 0) (i32.const 0) (i32.const 1) (i32.const 8)))
            (loop $again (br_if $again (i32.load (i32.const 8))))))
        """;
    try (Shell.Running worker =
        worker(assemble(spinsOnInput), "--fuel", "100000", "--metrics", "0")) {
      group.run("submit", "w", "--id", "spin", "--payload", "x", "--wait").fails(1, "fuel: ");
      assertThat(group.awaitJob("spin", "FAILED").get("attempt").getAsInt()).isEqualTo(1);
      group.run("submit", "w", "--wait").ok();
      assertThat(group.run("job", "spin", "--logs").text()).endsWith("---\nready");
      URI metrics =
          URI.create(
              FreshGroup.eventually(worker::err, it -> it.contains("working on"))
                  .split("\\s", -1)[2]);
      assertThat(metrics).hasHost("127.0.0.1");
      assertThat(
              FreshGroup.eventually(
                  () -> page(metrics), it -> it.contains("{outcome=\"completed\"} 1\n")))
          .contains(
              "\nmuster_worker_wasm_traps_total{limit=\"fuel\"} 1\n",
              "\nmuster_worker_wasm_traps_total{limit=\"memory\"} 0\n",
              "\nmuster_worker_attempts_ended_total{outcome=\"failed\"} 1\n",
              "\nmuster_worker_handler_seconds_count 2\n");
      assertThatIOException().isThrownBy(() -> page(metrics.resolve("/other")));
      group
          .run("worker", "--kind", "w", "--exec", "true", "--metrics", "" + metrics.getPort())
          .fails(1, "cannot serve metrics");
      for (String address : List.of("http://x", "70000", "", "1:2:3")) {
        group
            .run("worker", "--kind", "w", "--exec", "true", "--metrics", address)
            .fails(2, "--metrics takes a port");
      }
      assertThat(worker.stop().ok().err()).contains("1 succeeded, 1 failed");
    }
  }

  private Shell.Running worker(String module, String... options) {
    Stream<String> line = Stream.of("worker", "--kind", "w", "--wasm", module);
    return group.shell().start(Stream.concat(line, Stream.of(options)).toArray(String[]::new));
  }

  private String assemble(String text) throws IOException {
    return Files.write(group.home().resolve("module.wasm"), Wat2Wasm.parse(text)).toString();
  }

  private static String page(URI address) throws IOException {
    try (InputStream page = address.toURL().openStream()) {
      return new String(page.readAllBytes(), StandardCharsets.UTF_8);
    }
  }
}
