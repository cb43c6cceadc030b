/** What the stages publish: records, ops and metrics. */
@NullMarked
package io.muster.processors.internal.output;

import org.jspecify.annotations.NullMarked;
