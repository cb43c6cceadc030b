package io.muster.ops.internal.kafka;

import static java.lang.System.Logger.Level.WARNING;

import com.google.protobuf.Message;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Event;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.proto.RejectedRecord;
import io.muster.proto.SignedOp;
import java.net.URI;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Frames values as a schema registry's serializer does. A topic has one type, so the registry is
 * asked once per topic, on a thread of this class. Until it has answered, values go out bare, which
 * all of Muster reads too. So a registry that is down never holds up a record.
 */
public final class RecordFramer implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(RecordFramer.class.getName());
  private static final long FIRST_TRY_MS = 30_000;
  private static final long RETRY_MS = 5_000;

  private final Map<String, byte[]> prefixes = new ConcurrentHashMap<>();
  private final CountDownLatch tried = new CountDownLatch(1);
  private final CountDownLatch closed = new CountDownLatch(1);

  private RecordFramer() {}

  /** For the service, whose five topics it registers. Without a URL it changes nothing. */
  public static RecordFramer forOutputs(@Nullable String registryUrl, Topics topics) {
    return open(
        registryUrl,
        Map.of(
            topics.ops(), SignedOp.getDefaultInstance(),
            topics.events(), Event.getDefaultInstance(),
            topics.roster(), Job.getDefaultInstance(),
            topics.groups(), GroupRow.getDefaultInstance(),
            topics.rejected(), RejectedRecord.getDefaultInstance()));
  }

  /** For a producer of ops. Without a URL it changes nothing. */
  public static RecordFramer forOps(@Nullable String registryUrl, Topics topics) {
    return open(registryUrl, Map.of(topics.ops(), SignedOp.getDefaultInstance()));
  }

  /** Returns the record value for a serialized message, whose own bytes stay as they are. */
  public byte[] frame(String topic, byte[] message) {
    byte[] prefix = prefixes.get(topic);
    if (prefix == null) return message;
    byte[] value = Arrays.copyOf(prefix, prefix.length + message.length);
    System.arraycopy(message, 0, value, prefix.length, message.length);
    return value;
  }

  @Override
  public void close() {
    closed.countDown();
  }

  private static RecordFramer open(@Nullable String url, Map<String, Message> types) {
    RecordFramer framer = new RecordFramer();
    if (url == null || url.isBlank()) return framer;
    if (!url.matches("https?://[^/\\s]+(/\\S*)?")) {
      throw new IllegalArgumentException(
          Text.quoted(url) + " is not a registry URL such as http://host:8080/apis/registry/v3");
    }
    String host = URI.create(url).getHost();
    SchemaRegistrar registrar = RegistrarLoader.load();
    Thread thread = Daemons.create("registry", () -> framer.register(registrar, url, host, types));
    thread.setContextClassLoader(registrar.getClass().getClassLoader());
    thread.start();
    await(framer.tried, FIRST_TRY_MS);
    return framer;
  }

  private void register(
      SchemaRegistrar registrar, String url, String host, Map<String, Message> types) {
    do {
      try {
        types.forEach(
            (topic, type) -> {
              if (prefixes.containsKey(topic)) return;
              prefixes.put(topic, registrar.register(url, topic, type));
            });
        return;
      } catch (RuntimeException e) {
        if (tried.getCount() > 0) {
          LOG.log(
              WARNING,
              "The registry on {0} did not take the schemas; records go out bare until it does: {1}",
              host,
              e.toString());
        }
      } finally {
        tried.countDown();
      }
    } while (!await(closed, RETRY_MS));
  }

  private static boolean await(CountDownLatch latch, long timeoutMs) {
    try {
      return latch.await(timeoutMs, TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return true;
    }
  }
}
