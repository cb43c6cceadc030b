/**
 * Reading one group's past events without those of its neighbours, for the service and the SDK
 * alike. It needs Kafka's client, which its users bring.
 */
@NullMarked
package io.muster.ops.internal.index;

import org.jspecify.annotations.NullMarked;
