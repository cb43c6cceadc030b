package io.muster.audit.internal.replay;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a reader holds a log to. None of it comes from the files.
 *
 * @param serviceKeys the keys to trust as the service's; with none, any that the files name
 * @param heartbeatInterval the service's setting, which bounds the entries after a checkpoint
 * @param allowsUnsignedTail whether to take entries that a checkpoint should cover, and none does
 */
public record Expectations(
    List<String> serviceKeys,
    @Nullable KnownCheckpoint known,
    Duration heartbeatInterval,
    boolean allowsUnsignedTail) {}
