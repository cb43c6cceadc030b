/** Users' text and text files, and the spelling of bytes. */
@NullMarked
package io.muster.ops.internal.text;

import org.jspecify.annotations.NullMarked;
