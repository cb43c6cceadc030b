package io.muster.server.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class UnsentFramesTest {
  private final UnsentFrames<String> unsent = new UnsentFrames<>(100);

  @Test
  void theAccountThatKeepsMostLosesItsLatestClient_whoeverPassesTheBound() {
    blocked("first", "greedy", new byte[40]);
    UnsentFrames<String>.Holder second = unsent.holder("second", "greedy");
    byte[] frame = new byte[40];
    second.keep(frame);
    second.setBlocked(true);

    UnsentFrames<String>.Holder modest = blocked("other", "modest", new byte[50]);

    assertThat(modest.nextToCut()).isEqualTo("second");
    second.drop(frame);
    assertThat(modest.nextToCut()).isNull();
  }

  @Test
  void aFrameCountsOnce_untilTheLastOfAKeysStreamsHasTakenIt() {
    byte[] shared = new byte[60];
    var holders = IntStream.range(0, 10).mapToObj(i -> blocked("s" + i, "fleet", shared)).toList();
    assertThat(holders.get(0).nextToCut()).isNull();

    for (UnsentFrames<String>.Holder done : holders.subList(1, 10)) {
      done.drop(shared);
      done.setBlocked(false);
    }

    assertThat(blocked("other", "modest", new byte[50]).nextToCut()).isEqualTo("s0");
  }

  @Test
  void aLoneClientMayTakeAFrameThatIsLargerThanTheBound() {
    assertThat(blocked("lone", "any", new byte[500]).nextToCut()).isNull();
  }

  private UnsentFrames<String>.Holder blocked(String client, String account, byte[] frame) {
    UnsentFrames<String>.Holder holder = unsent.holder(client, account);
    holder.keep(frame);
    holder.setBlocked(true);
    return holder;
  }
}
