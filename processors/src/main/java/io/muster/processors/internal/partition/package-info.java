/** A running partition: its store, its commits, and who may read it. */
@NullMarked
package io.muster.processors.internal.partition;

import org.jspecify.annotations.NullMarked;
