/** How groups and messages map to Kafka's topics, partitions and records. */
@NullMarked
package io.muster.ops.internal.kafka;

import org.jspecify.annotations.NullMarked;
