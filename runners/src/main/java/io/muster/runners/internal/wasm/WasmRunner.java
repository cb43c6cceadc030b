package io.muster.runners.internal.wasm;

import com.dylibso.chicory.runtime.Instance;
import com.dylibso.chicory.wasi.WasiExitException;
import com.dylibso.chicory.wasi.WasiOptions;
import com.dylibso.chicory.wasi.WasiPreview1;
import com.dylibso.chicory.wasm.ChicoryException;
import com.dylibso.chicory.wasm.Parser;
import com.dylibso.chicory.wasm.WasmModule;
import io.muster.client.ActiveJob;
import io.muster.client.JobFailure;
import io.muster.client.WasmTrap;
import io.muster.ops.internal.text.Text;
import io.muster.runners.internal.ErrorTail;
import io.muster.runners.internal.Runner;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.security.SecureRandom;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;

/** Runs a fresh instance of one module for each job, so that no job sees another's state. */
public final class WasmRunner implements Runner {
  private static final String WASI = "wasi_snapshot_preview1";
  private static final long THREAD_STACK_BYTES = 1 << 20;
  private static final long THREAD_STACK_BYTES_PER_CALL = 2 << 10;

  private final WasmModule module;
  private final WasmLimits limits;

  private WasmRunner(WasmModule module, WasmLimits limits) {
    this.module = module;
    this.limits = limits;
  }

  /** Checks the module once, so that one that can never run claims no job. */
  public static WasmRunner load(String name, byte[] bytes, WasmLimits limits) {
    WasmModule module;
    try {
      module = Parser.parse(bytes);
    } catch (RuntimeException e) {
      throw new IllegalArgumentException(
          "%s is not a WebAssembly module (%s); build it for wasm32-wasip1"
              .formatted(name, e.getMessage()),
          e);
    }
    Optional<String> flaw = flaw(module);
    if (flaw.isPresent()) {
      throw new IllegalArgumentException(
          name + " " + flaw.get() + "; build it as a WASI preview 1 command");
    }
    return new WasmRunner(module, limits);
  }

  @Override
  public byte[] run(ActiveJob job) throws InterruptedException {
    return run(job.payload(), Runner.variables(job), job.logStream());
  }

  byte[] run(byte[] input, Map<String, String> variables, OutputStream log)
      throws InterruptedException {
    FutureTask<byte[]> run = new FutureTask<>(() -> execute(input, variables, log));
    long stackBytes = THREAD_STACK_BYTES + THREAD_STACK_BYTES_PER_CALL * limits.stackDepth();
    Thread thread = new Thread(null, run, "muster-wasm", stackBytes);
    thread.setDaemon(true);
    thread.start();
    try {
      return run.get(limits.timeout().toMillis(), TimeUnit.MILLISECONDS);
    } catch (TimeoutException e) {
      throw limits.outOfTime();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof JobFailure failure) throw failure;
      if (e.getCause() instanceof OutOfMemoryError) throw limits.outOfMemory();
      throw JobFailure.trapped(WasmTrap.OTHER, "the module trapped: " + e.getCause());
    } finally {
      run.cancel(true);
    }
  }

  private byte[] execute(byte[] input, Map<String, String> variables, OutputStream log) {
    Result result = new Result();
    ErrorTail errors = new ErrorTail(log);
    WasiOptions.Builder options =
        WasiOptions.builder()
            .withArguments(List.of("module"))
            .withRandom(new SecureRandom())
            .withStdin(new ByteArrayInputStream(input), false)
            .withStdout(result, false)
            .withStderr(errors, false);
    variables.forEach(options::withEnvironment);
    Meter meter = new Meter(limits);
    try (WasiPreview1 wasi = WasiPreview1.builder().withOptions(options.build()).build()) {
      // Building an instance runs its _start function.
      Instance.builder(module)
          .withImportValues(MeteredWasi.imports(wasi, meter))
          .withMemoryFactory(meter::newMemory)
          .withTableFactory(meter::newTable)
          .withUnsafeExecutionListener(meter::beforeInstruction)
          .withMachineFactory(instance -> new DepthLimitedMachine(instance, limits))
          .build();
    } catch (WasiExitException e) {
      if (e.exitCode() != 0) throw Runner.exited(e.exitCode(), errors);
    } catch (ChicoryException e) {
      if (e.getCause() instanceof StackOverflowError) throw limits.outOfStack();
      throw JobFailure.trapped(
          WasmTrap.OTHER, errors.after("the module trapped: " + e.getMessage(), "\n"));
    }
    return result.toByteArray();
  }

  private static Optional<String> flaw(WasmModule module) {
    if (IntStream.range(0, module.exportSection().exportCount())
        .noneMatch(i -> module.exportSection().getExport(i).name().equals("_start"))) {
      return Optional.of("exports no _start function");
    }
    if (IntStream.range(0, module.typeSection().subTypeCount())
        .anyMatch(i -> module.typeSection().getSubType(i).compType().funcType() == null)) {
      return Optional.of("uses garbage-collected types, whose memory cannot be limited");
    }
    return module.importSection().stream()
        .filter(needed -> !needed.module().equals(WASI))
        .map(needed -> "imports " + Text.quoted(needed.module() + "." + needed.name()))
        .findFirst();
  }

  private final class Result extends ByteArrayOutputStream {
    @Override
    public synchronized void write(byte[] bytes, int offset, int length) {
      if (length > limits.outputBytes() - size()) throw limits.tooMuchOutput();
      super.write(bytes, offset, length);
    }
  }
}
