/** What every command runs within: its options, connection, failures and signals. */
@NullMarked
package io.muster.cli.internal.command;

import org.jspecify.annotations.NullMarked;
