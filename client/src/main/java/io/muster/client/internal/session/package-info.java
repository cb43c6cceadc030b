/** The parts of one connection, and how they are wired together. */
@NullMarked
package io.muster.client.internal.session;

import org.jspecify.annotations.NullMarked;
