/** Background threads, and a cache that threads share. */
@NullMarked
package io.muster.ops.internal.concurrent;

import org.jspecify.annotations.NullMarked;
