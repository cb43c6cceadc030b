/** Reading the values and files that users hand to commands. */
@NullMarked
package io.muster.cli.internal.input;

import org.jspecify.annotations.NullMarked;
