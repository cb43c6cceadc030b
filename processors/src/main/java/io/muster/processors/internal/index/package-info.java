/** The index of each group's jobs by state, which only queries read. */
@NullMarked
package io.muster.processors.internal.index;

import org.jspecify.annotations.NullMarked;
