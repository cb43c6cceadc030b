/** The load that {@code muster bench} and the project's benchmark put on a cluster. */
@NullMarked
package io.muster.load.internal;

import org.jspecify.annotations.NullMarked;
