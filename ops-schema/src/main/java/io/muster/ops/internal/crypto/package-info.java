/** Keys, their spellings, hashes and signatures. */
@NullMarked
package io.muster.ops.internal.crypto;

import org.jspecify.annotations.NullMarked;
