package io.muster.server.internal;

import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.muster.processors.internal.Installation;
import io.muster.processors.internal.output.OpPublisher;
import io.muster.server.internal.early.EarlyAnswers;
import io.muster.server.internal.events.EventTail;
import io.muster.topology.internal.Pipeline;
import io.muster.topology.internal.cluster.Cluster;
import io.muster.topology.internal.config.Settings;

/** What the HTTP API is built on. */
public record ApiBackends(
    Settings settings,
    Installation installation,
    Cluster cluster,
    Pipeline pipeline,
    EventTail tail,
    EarlyAnswers early,
    OpPublisher publisher,
    PrometheusMeterRegistry meters) {}
