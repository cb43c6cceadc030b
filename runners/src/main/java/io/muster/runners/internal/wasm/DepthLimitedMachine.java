package io.muster.runners.internal.wasm;

import com.dylibso.chicory.runtime.Instance;
import com.dylibso.chicory.runtime.InterpreterMachine;
import com.dylibso.chicory.runtime.MStack;
import com.dylibso.chicory.runtime.StackFrame;
import com.dylibso.chicory.wasm.types.FunctionBody;
import com.dylibso.chicory.wasm.types.FunctionType;
import java.util.Deque;

/** Chicory's interpreter, with a bound on the stack that does not depend on the Java thread's. */
final class DepthLimitedMachine extends InterpreterMachine {
  /** A call counts once more for each so many locals and operands, as those take memory too. */
  private static final int VALUES_PER_CALL = 1024;

  private final WasmLimits limits;
  private long depth;

  DepthLimitedMachine(Instance instance, WasmLimits limits) {
    super(instance);
    this.limits = limits;
  }

  @Override
  protected long[] call(
      MStack stack,
      Instance instance,
      Deque<StackFrame> callStack,
      int funcId,
      long[] args,
      FunctionType callType,
      boolean popResults) {
    FunctionBody body = instance.function(funcId);
    int cost = 1 + (body == null ? 0 : body.localTypes().size() / VALUES_PER_CALL);
    depth += cost;
    int frames = callStack.size();
    try {
      long calls = Math.max(depth, frames);
      if (calls + stack.size() / VALUES_PER_CALL > limits.stackDepth()) throw limits.outOfStack();
      return super.call(stack, instance, callStack, funcId, args, callType, popResults);
    } finally {
      depth -= cost;
      // Chicory leaves the frames of a tail call behind, which in a loop would fill the heap.
      while (callStack.size() > frames) callStack.pop();
    }
  }
}
