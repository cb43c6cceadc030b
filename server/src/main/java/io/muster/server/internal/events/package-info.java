/** Reading committed events back from Kafka, which is where receipts and grants come from. */
@NullMarked
package io.muster.server.internal.events;

import org.jspecify.annotations.NullMarked;
