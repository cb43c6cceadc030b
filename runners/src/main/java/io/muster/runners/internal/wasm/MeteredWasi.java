package io.muster.runners.internal.wasm;

import com.dylibso.chicory.runtime.HostFunction;
import com.dylibso.chicory.runtime.ImportValues;
import com.dylibso.chicory.runtime.Instance;
import com.dylibso.chicory.runtime.Memory;
import com.dylibso.chicory.wasi.WasiPreview1;

/**
 * WASI's functions, each charged before it runs. Chicory allocates whatever size a call names, and
 * only then looks whether the module has that much memory.
 */
final class MeteredWasi {
  /** For a call, and for each buffer or subscription that it lists. */
  private static final int FUEL_PER_ITEM = 16;

  private static final int IOVEC_BYTES = 8;
  private static final int SUBSCRIPTION_BYTES = 48;
  private static final long EBADF = 8;

  private final Meter meter;

  private MeteredWasi(Meter meter) {
    this.meter = meter;
  }

  static ImportValues imports(WasiPreview1 wasi, Meter meter) {
    MeteredWasi metered = new MeteredWasi(meter);
    ImportValues.Builder imports = ImportValues.builder();
    for (HostFunction plain : wasi.toHostFunctions()) {
      imports.addFunction(
          new HostFunction(
              plain.module(),
              plain.name(),
              plain.functionType(),
              (instance, args) -> metered.call(plain, instance, args)));
    }
    return imports.build();
  }

  private long[] call(HostFunction function, Instance instance, long[] args) {
    meter.burn(FUEL_PER_ITEM);
    // Each path starts at an open folder, and the module has none.
    if (function.name().startsWith("path_")) return new long[] {EBADF};
    switch (function.name()) {
      case "fd_read", "fd_write" ->
          chargeBuffers(instance.memory(), (int) args[1], unsigned(args[2]));
      case "poll_oneoff" -> chargeList(unsigned(args[2]), SUBSCRIPTION_BYTES);
      case "random_get" -> {
        meter.hostCopies(unsigned(args[1]));
        meter.burn(unsigned(args[1]));
      }
      // With no files or sockets, the others do the same little work whatever their arguments.
      default -> {}
    }
    return function.handle().apply(instance, args);
  }

  private void chargeBuffers(Memory memory, int list, long count) {
    chargeList(count, IOVEC_BYTES);
    for (int i = 0; i < count; i++) {
      meter.hostCopies(unsigned(memory.readInt(list + i * IOVEC_BYTES + Integer.BYTES)));
    }
  }

  private void chargeList(long count, int itemBytes) {
    meter.hostCopies(count * itemBytes);
    meter.burn(count * FUEL_PER_ITEM);
  }

  private static long unsigned(long i32) {
    return Integer.toUnsignedLong((int) i32);
  }
}
