/** Writing the index of the events topic, in the background and apart from the pipeline. */
@NullMarked
package io.muster.server.internal.index;

import org.jspecify.annotations.NullMarked;
