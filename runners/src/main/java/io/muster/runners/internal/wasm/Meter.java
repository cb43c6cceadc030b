package io.muster.runners.internal.wasm;

import com.dylibso.chicory.runtime.ByteArrayMemory;
import com.dylibso.chicory.runtime.MStack;
import com.dylibso.chicory.runtime.Memory;
import com.dylibso.chicory.runtime.TableInstance;
import com.dylibso.chicory.wasm.types.Instruction;
import com.dylibso.chicory.wasm.types.MemoryLimits;
import com.dylibso.chicory.wasm.types.Table;
import com.dylibso.chicory.wasm.types.TableLimits;
import io.muster.client.JobFailure;

/** Counts one run's fuel and memory, and traps it before it takes more than its limits. */
final class Meter {
  private static final int TABLE_ENTRY_BYTES = 16;
  private static final int BULK_BYTES_PER_FUEL = 64;

  private final WasmLimits limits;
  private long fuelLeft;
  private int instructions;
  private long memoryBytesLeft;
  private long tableBytesLeft;

  Meter(WasmLimits limits) {
    this.limits = limits;
    this.fuelLeft = limits.fuel();
    this.memoryBytesLeft = (long) limits.memoryPages() * Memory.PAGE_SIZE;
    this.tableBytesLeft = memoryBytesLeft;
  }

  /** Runs before each instruction. The size that a bulk one works on is on top of the stack. */
  void beforeInstruction(Instruction instruction, MStack stack) {
    switch (instruction.opcode()) {
      case MEMORY_GROW -> takePages(size(stack));
      case TABLE_GROW -> takeTableEntries(size(stack));
      case MEMORY_FILL, MEMORY_COPY, MEMORY_INIT -> fuelLeft -= size(stack) / BULK_BYTES_PER_FUEL;
      case TABLE_FILL, TABLE_COPY, TABLE_INIT -> fuelLeft -= size(stack);
      default -> {}
    }
    burn(1);
    if ((++instructions & 0xfff) == 0 && Thread.currentThread().isInterrupted()) {
      throw JobFailure.retryable("the module was stopped");
    }
  }

  void burn(long fuel) {
    fuelLeft -= fuel;
    if (fuelLeft < 0) throw limits.outOfFuel();
  }

  /** Runs before the host makes a copy of a part of the module's memory, which it then drops. */
  void hostCopies(long bytes) {
    if (bytes > (long) limits.memoryPages() * Memory.PAGE_SIZE) throw limits.outOfMemory();
    burn(bytes / BULK_BYTES_PER_FUEL);
  }

  Memory newMemory(MemoryLimits declared) {
    takePages(declared.initialPages());
    int most = Math.min(declared.maximumPages(), limits.memoryPages());
    return new ByteArrayMemory(new MemoryLimits(declared.initialPages(), most, declared.shared()));
  }

  /** Chicory grows the limits of a table in place, so each run needs a copy of its own. */
  TableInstance newTable(Table declared, int initialValue) {
    takeTableEntries(declared.limits().min());
    TableLimits copy = new TableLimits(declared.limits().min(), declared.limits().max());
    return new TableInstance(
        new Table(declared.elementType(), copy, declared.initialize()), initialValue);
  }

  private void takePages(long pages) {
    memoryBytesLeft -= pages * Memory.PAGE_SIZE;
    if (memoryBytesLeft < 0) throw limits.outOfMemory();
  }

  private void takeTableEntries(long entries) {
    tableBytesLeft -= entries * TABLE_ENTRY_BYTES;
    if (tableBytesLeft < 0) throw limits.outOfMemory();
  }

  private static long size(MStack stack) {
    return Integer.toUnsignedLong((int) stack.peek());
  }
}
