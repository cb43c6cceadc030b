/** What all parts of the SDK share: a connection's options, futures and warnings. */
@NullMarked
package io.muster.client.internal;

import org.jspecify.annotations.NullMarked;
