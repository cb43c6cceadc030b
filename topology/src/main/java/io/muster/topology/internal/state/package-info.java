/** Keeps ops from running on local state that is stale, damaged or of other topics. */
@NullMarked
package io.muster.topology.internal.state;

import org.jspecify.annotations.NullMarked;
