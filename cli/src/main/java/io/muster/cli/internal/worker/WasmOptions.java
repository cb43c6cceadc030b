package io.muster.cli.internal.worker;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.input.OptionTypes;
import io.muster.rules.internal.step.Bounds;
import io.muster.runners.internal.Runner;
import io.muster.runners.internal.wasm.WasmLimits;
import io.muster.runners.internal.wasm.WasmRunner;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The worker's options for WASI modules. */
final class WasmOptions {
  private static final int MAX_MODULE_BYTES = 128 << 20;
  private static final Duration DEFAULT_TIMEOUT = Duration.ofMinutes(5);

  @Option(
      names = "--wasm",
      paramLabel = "MODULE",
      description = "A WASI preview 1 command. It gets no files and no network.")
  @Nullable Path module;

  @Option(
      names = "--max-memory-pages",
      paramLabel = "N",
      description = "The module's memory, in pages of 64 KiB. Default: 1024.")
  int memoryPages = 1024;

  @Option(
      names = "--max-stack-depth",
      paramLabel = "N",
      description = "How deep its calls may nest. Default: 2000.")
  int stackDepth = 2000;

  @Option(
      names = "--fuel",
      paramLabel = "N",
      description = "How many instructions it may run for one job. Default: 200000000.")
  long fuel = 200_000_000;

  @Option(
      names = "--max-output",
      paramLabel = "BYTES",
      converter = OptionTypes.Size.class,
      description = "How much it may print. Default and most: 262144.")
  int outputBytes = Bounds.CONTENT_BYTES;

  boolean isChosen() {
    return module != null;
  }

  Runner runner(Invocation invocation, @Nullable Duration timeout) {
    Path file = Objects.requireNonNull(module);
    Duration time = Objects.requireNonNullElse(timeout, DEFAULT_TIMEOUT);
    WasmLimits limits = new WasmLimits(memoryPages, stackDepth, fuel, outputBytes, time);
    return WasmRunner.load(file.toString(), invocation.readBytes(file, MAX_MODULE_BYTES), limits);
  }
}
