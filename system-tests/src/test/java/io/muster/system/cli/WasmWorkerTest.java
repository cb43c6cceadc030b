package io.muster.system.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.dylibso.chicory.wabt.Wat2Wasm;
import io.muster.cli.Shell;
import java.io.IOException;
import java.nio.file.Files;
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
          (memory (export "memory") 1)
          (data (i32.const 0) "\\10\\00\\00\\00\\01")
          (func (export "_start")
            (drop (call $read (i32.const 0) (i32.const 0) (i32.const 1) (i32.const 8)))
            (loop $again (br_if $again (i32.load (i32.const 8))))))
        """;
    try (Shell.Running worker = worker(assemble(spinsOnInput), "--fuel", "100000")) {
      group.run("submit", "w", "--id", "spin", "--payload", "x", "--wait").fails(1, "fuel: ");
      assertThat(group.awaitJob("spin", "FAILED").get("attempt").getAsInt()).isEqualTo(1);
      group.run("submit", "w", "--wait").ok();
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
}
