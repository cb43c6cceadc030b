/**
 * Shortens the wait after an instance is lost. Kafka's own time-outs and fencing do the same work
 * more slowly, so no guarantee rests on anything here.
 */
@NullMarked
package io.muster.topology.internal.failover;

import org.jspecify.annotations.NullMarked;
