/** Sends a verified backup to a cluster that lacks its group. */
@NullMarked
package io.muster.client.internal.restore;

import org.jspecify.annotations.NullMarked;
