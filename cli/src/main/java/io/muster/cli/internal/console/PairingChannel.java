package io.muster.cli.internal.console;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.cli.internal.failure.CommandException;
import io.muster.proto.Pairing;
import io.muster.proto.Problem;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;

/** Speaks to the browser through the service, which both can reach wherever they are. */
final class PairingChannel {
  private static final String PROTOBUF = "application/x-protobuf";
  private static final Duration TIMEOUT = Duration.ofSeconds(8);

  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(TIMEOUT).build();
  private final HttpRequest.Builder request;

  PairingChannel(String serverUrl, String groupId, String readToken, String pairingId) {
    String path = "/v1/groups/" + groupId + "/pairing?id=" + pairingId;
    this.request =
        HttpRequest.newBuilder(URI.create(serverUrl.replaceFirst("/*$", path)))
            .timeout(TIMEOUT)
            .header("Accept", PROTOBUF)
            .header("Content-Type", PROTOBUF)
            .header("Authorization", "Bearer " + readToken);
  }

  /** Posts the command's part, and returns the whole, or nothing if the service is away or busy. */
  Optional<Pairing> exchange(Pairing.Builder part) throws InterruptedException {
    byte[] body = part.setWaiting(true).build().toByteArray();
    try {
      HttpResponse<byte[]> reply =
          http.send(
              request.copy().POST(HttpRequest.BodyPublishers.ofByteArray(body)).build(),
              HttpResponse.BodyHandlers.ofByteArray());
      int status = reply.statusCode();
      if (status == 200) return Optional.of(Pairing.parseFrom(reply.body()));
      if (status == 429 || status >= 500) return Optional.empty();
      throw refusal(reply);
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  private static CommandException refusal(HttpResponse<byte[]> reply) {
    String answered = "the service answered HTTP " + reply.statusCode() + "; check the URL";
    try {
      Problem problem = Problem.parseFrom(reply.body());
      if (problem.getCode().equals("NO_SUCH_ROUTE")) {
        return CommandException.failed(
            "the service runs an older release, whose console only reads; upgrade it, or leave out --can");
      }
      return CommandException.failed(
          problem.getMessage().isEmpty() ? answered : problem.getMessage());
    } catch (InvalidProtocolBufferException e) {
      return CommandException.failed(answered);
    }
  }
}
