/** Early answers: receipts and grants that leave straight from the step, before its commit. */
@NullMarked
package io.muster.server.internal.early;

import org.jspecify.annotations.NullMarked;
