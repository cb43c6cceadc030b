/** Signed things that are not ops: checkpoints, read tokens and the steps of a restore. */
@NullMarked
package io.muster.ops.internal.statement;

import org.jspecify.annotations.NullMarked;
