/** The wall clock's part: publishing the ops that let log time advance. */
@NullMarked
package io.muster.processors.internal.time;

import org.jspecify.annotations.NullMarked;
