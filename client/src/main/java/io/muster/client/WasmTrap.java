package io.muster.client;

/** Why a WebAssembly module was stopped. All but the last are limits that it passed. */
public enum WasmTrap {
  /** It asked for more memory than it may have. */
  MEMORY,
  /** Its calls nested too deeply. */
  STACK,
  /** It ran too many instructions. */
  FUEL,
  /** Its result was too large. */
  OUTPUT,
  /** It ran for too long. */
  TIME,
  /** A fault of its own, such as a division by zero. */
  OTHER
}
