package io.muster.server.internal.events;

import java.util.List;

/**
 * Some of a group's events, in order.
 *
 * @param next the offset at which to go on
 */
public record Batch(List<CommittedEvent> events, long next) {}
