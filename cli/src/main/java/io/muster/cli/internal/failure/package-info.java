/** How a command fails: one line, and an exit code. */
@NullMarked
package io.muster.cli.internal.failure;

import org.jspecify.annotations.NullMarked;
