/** Printing results, for people and as JSON. */
@NullMarked
package io.muster.cli.internal.output;

import org.jspecify.annotations.NullMarked;
