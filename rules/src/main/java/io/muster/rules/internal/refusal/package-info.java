/** What the rules say when they refuse: a code, its values, and the words for people. */
@NullMarked
package io.muster.rules.internal.refusal;

import org.jspecify.annotations.NullMarked;
