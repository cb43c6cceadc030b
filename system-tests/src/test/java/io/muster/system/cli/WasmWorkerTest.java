package io.muster.system.cli;

import static io.muster.system.cli.FreshGroup.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.dylibso.chicory.wabt.Wat2Wasm;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class WasmWorkerTest {
  @RegisterExtension final FreshGroup group = new FreshGroup();

  @Test
  void eachLimitFailsItsJobByNameWithNoResultAndTheNextJobRuns() throws IOException {
    String module;
    try (InputStream text = getClass().getResourceAsStream("moods.wat")) {
      module = assemble(new String(text.readAllBytes(), UTF_8));
    }
    Map<String, String> errors =
        Map.of(
            "grow", "max-memory-pages: ",
            "table", "max-memory-pages: ",
            "recurse", "max-stack-depth: ",
            "loop", "fuel: ",
            "print", "max-output: ",
            "unreachable", "the module trapped");

    try (Shell.Running worker =
        worker(module, "--fuel", "1000000", "--max-memory-pages", "16", "--max-output", "1000")) {
      errors.forEach(
          (mood, error) -> {
            group.run("submit", "w", "--id", mood, "--payload", mood, "--wait").fails(1, error);
            JsonObject job = group.awaitJob(mood, "FAILED");
            assertThat(job.get("result").getAsString()).isEmpty();
            assertThat(job.get("attempt").getAsInt()).isEqualTo(1);
            assertThat(group.run("submit", "w", "--payload", "ok", "--wait").text())
                .isEqualTo("ok");
          });
      // 8 is EBADF: the module has been given no folder.
      group
          .run("submit", "w", "--payload", "files", "--attempts", "1", "--wait")
          .fails(1, "exit code 8");
      assertThat(worker.stop().ok().err()).contains("6 succeeded, 7 failed");
    }
  }

  @Test
  void aModuleWithFuelToSpareStillStopsAtItsTimeout() throws IOException {
    String module = assemble("(module (func (export \"_start\") (loop $again (br $again))))");
    try (Shell.Running worker = worker(module, "--fuel", "9000000000000", "--timeout", "100ms")) {
      group.run("submit", "w", "--attempts", "1", "--wait").fails(1, "timeout: ");
      eventually(
          () -> Thread.getAllStackTraces().keySet().stream().map(Thread::getName).toList(),
          threads -> !threads.contains("muster-wasm"));
      worker.stop().ok();
    }
  }

  @Test
  void aModuleThatCouldNeverRunClaimsNothing() throws IOException {
    refuse(group.file("text.wasm", "(module)"), "is not a WebAssembly module");
    refuse(assemble("(module)"), "exports no _start");
    refuse(
        assemble("(module (import \"env\" \"f\" (func)) (func (export \"_start\")))"),
        "imports \"env.f\"");
    refuse(group.home().resolve("missing.wasm").toString(), "does not exist");
  }

  private Shell.Running worker(String module, String... options) {
    Stream<String> line = Stream.of("worker", "--kind", "w", "--wasm", module);
    return group.shell().start(Stream.concat(line, Stream.of(options)).toArray(String[]::new));
  }

  private void refuse(String module, String cause) {
    group.run("worker", "--kind", "w", "--wasm", module).fails(2, cause);
  }

  private String assemble(String text) throws IOException {
    return Files.write(group.home().resolve("module.wasm"), Wat2Wasm.parse(text)).toString();
  }
}
