/** The command that measures a running service. */
@NullMarked
package io.muster.cli.internal.bench;

import org.jspecify.annotations.NullMarked;
