/** Finds the partitions that have ops waiting and make no progress, and why. */
@NullMarked
package io.muster.topology.internal.health;

import org.jspecify.annotations.NullMarked;
