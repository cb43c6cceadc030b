package io.muster.client.internal.session;

import com.google.protobuf.Parser;
import io.muster.client.RequestException;
import io.muster.client.internal.QuerySource;
import io.muster.client.internal.transport.Transport;
import io.muster.ops.internal.op.OpIds;
import io.muster.proto.Group;
import io.muster.proto.GroupState;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a connection without a network has in the service's place. */
public record Offline(Transport outbox, @Nullable QuerySource replica, OfflineClock clock)
    implements QuerySource {
  @Override
  public <M> M get(Parser<M> parser, String path, String... query) {
    if (replica == null) {
      throw new RequestException(503, "NO_REPLICA", "queries need a replica while offline");
    }
    M answer = replica.get(parser, path, query);
    if (answer instanceof GroupState state) clock.passed(state.getHlc().getWallMs());
    return answer;
  }

  /**
   * Returns the heads that an op may cite although it will arrive much later. By then another op
   * may have displaced a head, and the group refuses a displaced parent that it has forgotten.
   */
  public List<String> lastingHeads(Group group) {
    long oldestMs = clock.millis() - group.getSettings().getOpRetentionMs() / 2;
    return group.getHeadsList().stream().filter(id -> OpIds.wallMs(id) >= oldestMs).toList();
  }
}
