package io.muster.system.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.internal.dev.LocalCluster;
import io.muster.client.Muster;
import io.muster.ops.SigningKey;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A power cut keeps what was synced, so this watches the broker's writes and syncs. */
@Tag("full")
class DevSyncTest {
  private static final Pattern SEGMENT = Pattern.compile(".*/([^/]+)-\\d+/\\d+\\.log");

  @TempDir Path folder;

  @Test
  void everyWriteToALogIsSyncedBeforeTheNext() throws Exception {
    Path events = folder.resolve("io.jfr");
    SigningKey owner = SigningKey.generate();
    try (LocalCluster dev =
            LocalCluster.start(folder.resolve("dev"), 0, owner, Map.of("topic.partitions", "1"));
        Muster muster = dev.connect(owner);
        Recording recording = new Recording()) {
      recording.enable("jdk.FileWrite").withoutStackTrace().withThreshold(Duration.ZERO);
      recording.enable("jdk.FileForce").withoutStackTrace().withThreshold(Duration.ZERO);
      recording.start();
      for (int i = 0; i < 5; i++) {
        Muster.await(muster.submit("k", new byte[0]).accepted());
        assertThat(muster.queries().jobs().toList()).hasSize(i + 1);
      }
      recording.dump(events);
    }

    Map<String, String> story = storyByTopic(RecordingFile.readAllEvents(events));
    assertThat(story.keySet())
        .contains(
            "muster.ops",
            "muster.events",
            "muster.roster",
            "muster.service-rules-changelog",
            "__consumer_offsets",
            "__transaction_state");
    // The controller always syncs its own log, but takes several writes at a time.
    story.remove("__cluster_metadata");
    assertThat(story).allSatisfy((topic, told) -> assertThat(told).as(topic).doesNotContain("ww"));
  }

  /** Returns a {@code w} for each write and an {@code s} for each sync, in order. */
  private Map<String, String> storyByTopic(List<RecordedEvent> events) {
    Map<String, String> story = new TreeMap<>();
    events.sort(Comparator.comparing(RecordedEvent::getStartTime));
    for (RecordedEvent event : events) {
      String path = String.valueOf(event.getString("path"));
      Matcher segment = SEGMENT.matcher(path);
      if (!path.startsWith(folder.toString()) || !segment.matches()) continue;
      boolean sync = event.getEventType().getName().equals("jdk.FileForce");
      story.merge(segment.group(1), sync ? "s" : "w", String::concat);
    }
    return story;
  }
}
