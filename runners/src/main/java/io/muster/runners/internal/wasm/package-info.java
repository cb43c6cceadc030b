/** Runs a WASI module for each job, within limits and with no files or network. */
@NullMarked
package io.muster.runners.internal.wasm;

import org.jspecify.annotations.NullMarked;
