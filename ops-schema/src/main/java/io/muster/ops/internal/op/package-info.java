/** An op's id, its clock and the check of its signature. */
@NullMarked
package io.muster.ops.internal.op;

import org.jspecify.annotations.NullMarked;
