/** The commands that start and list workers. */
@NullMarked
package io.muster.cli.internal.worker;

import org.jspecify.annotations.NullMarked;
