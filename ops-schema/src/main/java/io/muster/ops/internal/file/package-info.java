/** Folders on the local disk. */
@NullMarked
package io.muster.ops.internal.file;

import org.jspecify.annotations.NullMarked;
