package io.muster.runners.internal.wasm;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.dylibso.chicory.wabt.Wat2Wasm;
import io.muster.client.JobFailure;
import io.muster.client.WasmTrap;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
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
    "grow, max-memory-pages:, MEMORY",
    "table, max-memory-pages:, MEMORY",
    "recurse, max-stack-depth:, STACK",
    "loop, fuel:, FUEL",
    "print, max-output:, OUTPUT",
    "unreachable, the module trapped, OTHER"
  })
  void eachLimitFailsItsRunForGoodAndTheNextRunStartsAfresh(
      String mood, String error, WasmTrap trap) throws Exception {
    WasmRunner runner = moods();

    assertFailsForGood(() -> run(runner, mood), error);
    assertThatThrownBy(() -> run(runner, mood))
        .isInstanceOfSatisfying(JobFailure.class, it -> assertThat(it.trap()).contains(trap));
    assertThat(run(runner, "ok")).isEqualTo("ok");
  }

  /** The module's one page starts with a list of one buffer, of the given size. */
  @ParameterizedTest
  @CsvSource({
    "fd_read, 0 0 1 8, 700000000",
    "fd_read, 0 0 1 8, 4000000000",
    "fd_write, 2 0 1 8, 700000000",
    "fd_read, 0 0 500000000 8, 0",
    "random_get, 0 700000000, 0",
    "poll_oneoff, 16 16 500000000 8, 0"
  })
  void aHostCallMayNameNoMoreMemoryThanTheLimit(String call, String arguments, long bufferBytes) {
    assertFailsForGood(
        () -> run(calling(call, arguments, bufferBytes, 1), "x"),
        "max-memory-pages: the module needs more than 1 page of memory");
  }

  /** The thousand calls take under 20,000 instructions. */
  @ParameterizedTest
  @CsvSource({
    "fd_read, 0 0 1 8, 60000",
    "fd_write, 2 0 1 8, 60000",
    "fd_write, 1 16 8000 8, 0",
    "random_get, 16 60000, 0",
    "poll_oneoff, 16 32768 600 8, 0"
  })
  void theWorkOfAHostCallCostsFuel(String call, String arguments, long bufferBytes)
      throws InterruptedException {
    assertThat(run(calling(call, arguments, bufferBytes, 1), "x")).isEmpty();
    assertFailsForGood(() -> run(calling(call, arguments, bufferBytes, 1_000), "x"), "fuel: ");
  }

  @Test
  void aPathIsNeverCopiedOutOfTheModule() throws InterruptedException {
    assertThat(run(calling("path_unlink_file", "3 0 700000000", 0, 1), "")).isEmpty();
  }

  @Test
  void outputCountsUnderAnyDescriptor() {
    WasmRunner runner =
        load(
            """
        (module
          (import "wasi_snapshot_preview1" "fd_renumber" (func $move (param i32 i32) (result i32)))
          (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
          (memory (export "memory") 1)
          (func (export "_start")
            (drop (call $move (i32.const 1) (i32.const 2)))
            (i32.store (i32.const 4) (i32.const 1001))
            (drop (call $write (i32.const 2) (i32.const 0) (i32.const 1) (i32.const 8)))))
        """,
            SMALL);

    assertFailsForGood(() -> run(runner, ""), "max-output: ");
  }

  @Test
  void tailCallsLeaveNothingOnTheStack() throws InterruptedException {
    byte[] calls =
        Wat2Wasm.parse(
            """
        (module
          (import "wasi_snapshot_preview1" "sched_yield" (func $yield (result i32)))
          (func $zero (result i32) (i32.const 0))
          (func $toHost (result i32) (nop) (nop) (call $yield))
          (func $toOwn (result i32) (nop) (nop) (call $zero))
          (func (export "_start") (local $left i32)
            (local.set $left (i32.const 5000))
            (loop $again
              (drop (call $toHost))
              (drop (call $toOwn))
              (br_if $again (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))))
        """);
    // The assembler has no return_call, so each call after two nops gets its opcode here.
    byte[] tailCalls =
        new String(calls, ISO_8859_1).replace("\1\1\20", "\1\1\22").getBytes(ISO_8859_1);

    assertThat(tailCalls).isNotEqualTo(calls);
    assertThat(run(WasmRunner.load("module.wasm", tailCalls, SMALL), "")).isEmpty();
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

    assertThatThrownBy(() -> run(runner, ""))
        .hasMessageStartingWith("timeout: ")
        .isInstanceOfSatisfying(
            JobFailure.class,
            it -> {
              assertThat(it.trap()).contains(WasmTrap.TIME);
              assertThat(it.isRetryable()).isTrue();
            });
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

  private static WasmRunner calling(String call, String arguments, long bufferBytes, int times) {
    String text =
        """
        (module
          (import "wasi_snapshot_preview1" "%s" (func $host (param %s) (result i32)))
          (memory (export "memory") 1)
          (func (export "_start") (local $left i32)
            (i32.store (i32.const 0) (i32.const 16))
            (i32.store (i32.const 4) (i32.const %d))
            (local.set $left (i32.const %d))
            (loop $again
              (drop (call $host %s))
              (br_if $again (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))))
        """
            .formatted(
                call,
                arguments.replaceAll("\\d+", "i32"),
                bufferBytes,
                times,
                arguments.replaceAll("\\d+", "(i32.const $0)"));
    return load(text, new WasmLimits(1, 100, 500_000, 1_000, AMPLE));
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
    return new String(
        runner.run(input.getBytes(UTF_8), Map.of(), OutputStream.nullOutputStream()), UTF_8);
  }
}
