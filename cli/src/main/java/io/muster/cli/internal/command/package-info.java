/** What every command runs within: its options, connection and signals. */
@NullMarked
package io.muster.cli.internal.command;

import org.jspecify.annotations.NullMarked;
