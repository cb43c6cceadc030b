/**
 * Which brokers Muster runs on, for the service and the SDK alike. It needs Kafka's client, which
 * its users bring.
 */
@NullMarked
package io.muster.ops.internal.broker;

import org.jspecify.annotations.NullMarked;
