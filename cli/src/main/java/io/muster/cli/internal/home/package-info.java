/** The user's home folder, with its keys, and the folders that commands make. */
@NullMarked
package io.muster.cli.internal.home;

import org.jspecify.annotations.NullMarked;
