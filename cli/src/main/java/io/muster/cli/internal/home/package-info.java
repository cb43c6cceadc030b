/** The user's home folder, with its keys, outboxes and replicas. */
@NullMarked
package io.muster.cli.internal.home;

import org.jspecify.annotations.NullMarked;
