/** Advice on which workers are alive. */
@NullMarked
package io.muster.processors.internal.health;

import org.jspecify.annotations.NullMarked;
