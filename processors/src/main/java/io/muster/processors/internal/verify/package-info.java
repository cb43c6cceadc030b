/** The stage that checks signatures. */
@NullMarked
package io.muster.processors.internal.verify;

import org.jspecify.annotations.NullMarked;
