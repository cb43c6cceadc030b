package io.muster.server.internal.http;

import static io.muster.ops.internal.text.Text.quoted;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import io.muster.ops.internal.index.EventsGoneException;
import io.muster.proto.Problem;
import io.muster.topology.internal.cluster.ClusterException;
import java.io.IOException;
import java.util.Objects;
import org.apache.kafka.common.KafkaException;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Request;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes messages in the format that the caller accepts: Protobuf if it asks, or else JSON. */
public final class Replies {
  public static final String PROTOBUF = "application/x-protobuf";
  public static final String JSON = "application/json";

  private static final Logger LOG = LoggerFactory.getLogger(Replies.class);
  private static final JsonFormat.Printer PRINTER =
      JsonFormat.printer().alwaysPrintFieldsWithNoPresence().omittingInsignificantWhitespace();

  private Replies() {}

  public static boolean wantsProtobuf(Context context) {
    return Objects.requireNonNullElse(context.header("Accept"), "").contains(PROTOBUF);
  }

  public static void send(Context context, Message reply) {
    boolean binary = wantsProtobuf(context);
    byte[] body = binary ? reply.toByteArray() : jsonLine(reply);
    begin(context, binary ? PROTOBUF : JSON);
    context.res().setContentLength(body.length);
    context.result(body);
  }

  /** Like {@link #send}, but it returns only when the caller has taken the reply. */
  public static void sendNow(Context context, Message reply) throws IOException {
    boolean binary = wantsProtobuf(context);
    begin(context, binary ? PROTOBUF : JSON);
    write(context, binary ? reply.toByteArray() : jsonLine(reply));
  }

  public static void write(Context context, byte[] body) throws IOException {
    context.res().setContentLength(body.length);
    context.res().getOutputStream().write(body);
  }

  /** Sets the headers of every reply that holds a group's data. */
  public static void begin(Context context, String contentType) {
    context.contentType(contentType);
    context.header("Cache-Control", "no-store").header("X-Content-Type-Options", "nosniff");
  }

  public static byte[] jsonLine(Message message) {
    try {
      return (PRINTER.print(message) + "\n").getBytes(UTF_8);
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException("no message holds a type that JSON cannot show", e);
    }
  }

  /** Answers with a Problem. A reply that has begun is broken off, so it cannot pass for whole. */
  public static void failure(Exception failure, Context context) {
    if (context.res().isCommitted()) {
      abort(context, failure);
      return;
    }
    ApiException problem = explain(failure, context);
    context.res().resetBuffer();
    context.status(problem.status());
    if (problem.status() == 401) context.header("WWW-Authenticate", "Bearer");
    if (problem.retryAfterSeconds() > 0) {
      context.header("Retry-After", Integer.toString(problem.retryAfterSeconds()));
    }
    send(
        context,
        Problem.newBuilder()
            .setCode(problem.code())
            .setMessage(String.valueOf(problem.getMessage()))
            .setServerTimeMs(System.currentTimeMillis())
            .build());
  }

  private static ApiException explain(Exception failure, Context context) {
    if (failure instanceof ApiException known) return known;
    String request = context.method() + " " + quoted(context.path());
    if (failure instanceof HttpResponseException unrouted) {
      return new ApiException(
          unrouted.getStatus(), "NO_SUCH_ROUTE", request + " is not a route; see docs/http-api.md");
    }
    if (failure instanceof IOException || failure instanceof InterruptedException) {
      return ApiException.unavailable("INTERRUPTED", "the request was cut off");
    }
    if (failure instanceof EventsGoneException) {
      return new ApiException(
          EventsGoneException.STATUS, EventsGoneException.CODE, "" + failure.getMessage());
    }
    if (failure instanceof KafkaException || failure instanceof ClusterException) {
      LOG.warn("Kafka failed {}: {}", request, failure.toString());
      return ApiException.unavailable("KAFKA_UNAVAILABLE", "the service cannot reach Kafka");
    }
    LOG.error("Failed on {}", request, failure);
    return new ApiException(500, "INTERNAL", "the service failed; its log has the cause");
  }

  private static void abort(Context context, Exception cause) {
    LOG.debug("Broke off a reply to {}", context.ip(), cause);
    connection(context).close(cause);
  }

  static EndPoint connection(Context context) {
    Request request = ServletContextRequest.getServletContextRequest(context.req());
    return request.getConnectionMetaData().getConnection().getEndPoint();
  }
}
