/** Runs users' programs as the handlers of jobs. */
@NullMarked
package io.muster.runners.internal;

import org.jspecify.annotations.NullMarked;
