/** What all routes share: parameters, replies, errors, and the limits on each key. */
@NullMarked
package io.muster.server.internal.http;

import org.jspecify.annotations.NullMarked;
