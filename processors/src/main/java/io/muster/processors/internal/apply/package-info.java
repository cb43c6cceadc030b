/** The stage that runs the rules. */
@NullMarked
package io.muster.processors.internal.apply;

import org.jspecify.annotations.NullMarked;
