/** Pages of listings, and the tokens that lead from one to the next. */
@NullMarked
package io.muster.rules.internal.paging;

import org.jspecify.annotations.NullMarked;
