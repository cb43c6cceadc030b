package io.muster.runners.internal.wasm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.dylibso.chicory.wabt.Wat2Wasm;
import io.muster.client.JobFailure;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WasmRunnerTest {
  private static final Duration AMPLE = Duration.ofMinutes(2);
  private static final WasmLimits SMALL = new WasmLimits(16, 2_000, 1_000_000, 1_000, AMPLE);

  @ParameterizedTest
  @CsvSource({
    "grow, max-memory-pages:",
    "table, max-memory-pages:",
    "recurse, max-stack-depth:",
    "loop, fuel:",
    "print, max-output:",
    "unreachable, the module trapped"
  })
  void eachLimitFailsItsRunForGoodAndTheNextRunStartsAfresh(String mood, String error)
      throws Exception {
    WasmRunner runner = moods();

    assertFailsForGood(() -> run(runner, mood), error);
    assertThat(run(runner, "ok")).isEqualTo("ok");
  }

  @Test
  void aModuleIsGivenNoFolder() {
    // 8 is EBADF.
    assertThatThrownBy(() -> run(moods(), "files")).hasMessage("exit code 8");
  }

  @Test
  void aModuleWithFuelToSpareStillStopsAtItsTimeout() throws InterruptedException {
    WasmRunner runner =
        load(
            "(module (func (export \"_start\") (loop $again (br $again))))",
            new WasmLimits(1, 10, Long.MAX_VALUE, 1, Duration.ofMillis(100)));

    assertThatThrownBy(() -> run(runner, "")).hasMessageStartingWith("timeout: ");
    for (Thread thread : Thread.getAllStackTraces().keySet()) {
      if (!thread.getName().equals("muster-wasm")) continue;
      thread.join(AMPLE.toMillis());
      assertThat(thread.isAlive()).isFalse();
    }
  }

  @Test
  void aModuleThatCouldNeverRunIsNotLoaded() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> load("(module)", SMALL))
        .withMessageContaining("exports no _start");
    assertThatIllegalArgumentException()
        .isThrownBy(
            () -> load("(module (import \"env\" \"f\" (func)) (func (export \"_start\")))", SMALL))
        .withMessageContaining("imports \"env.f\"");
  }

  private static void assertFailsForGood(ThrowingCallable run, String error) {
    assertThatThrownBy(run)
        .hasMessageStartingWith(error)
        .isInstanceOfSatisfying(JobFailure.class, it -> assertThat(it.isRetryable()).isFalse());
  }

  private static WasmRunner moods() throws IOException {
    try (InputStream text = WasmRunnerTest.class.getResourceAsStream("moods.wat")) {
      return load(new String(text.readAllBytes(), UTF_8), SMALL);
    }
  }

  private static WasmRunner load(String text, WasmLimits limits) {
    return WasmRunner.load("module.wasm", Wat2Wasm.parse(text), limits);
  }

  private static String run(WasmRunner runner, String input) throws InterruptedException {
    return new String(runner.run(input.getBytes(UTF_8), Map.of()), UTF_8);
  }
}
