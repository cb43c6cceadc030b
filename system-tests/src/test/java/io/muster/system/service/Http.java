package io.muster.system.service;

import static java.net.http.HttpRequest.BodyPublishers.ofByteArray;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.ReadTokens;
import io.muster.proto.Action;
import io.muster.proto.Job;
import io.muster.proto.JobPage;
import io.muster.proto.Problem;
import io.muster.proto.Receipt;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;

/** Calls the HTTP API of one instance for one group, without the SDK and its retries. */
record Http(HttpClient client, String url, Ops ops) {
  static final String PROTOBUF = "application/x-protobuf";
  static final Duration PATIENCE = Duration.ofMinutes(2);

  private static final HttpClient PLAIN =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  /** Creates a group on a service. */
  static Http withNewGroup(TestService service) {
    Http http = new Http(PLAIN, service.url(), Ops.forNewGroup(service.founder()));
    http.applied(http.ops.founding());
    return http;
  }

  static Http withNewGroup(TestService service, int rulesVersion) {
    Http http = of(service, Ops.forNewGroup(service.founder()));
    http.applied(http.ops.founding(rulesVersion));
    return http;
  }

  static Http of(TestService service, Ops ops) {
    return new Http(PLAIN, service.url(), ops);
  }

  Http on(TestService other) {
    return new Http(client, other.url(), ops);
  }

  Receipt apply(Action... actions) {
    return applied(ops.byOwner(actions));
  }

  Receipt applied(VerifiedOp op) {
    Receipt receipt = receipt(op, "");
    assertThat(receipt.getStatus()).as(receipt.toString()).isEqualTo(Receipt.Status.APPLIED);
    return receipt;
  }

  Receipt receipt(VerifiedOp op, String query) {
    return parse(post(op.signed().toByteArray(), query), 200, Receipt.parser());
  }

  HttpResponse<byte[]> post(byte[] body, String query) {
    return send(posting(body, query));
  }

  HttpRequest.Builder posting(byte[] body, String query) {
    return request("/ops" + query).header("Content-Type", PROTOBUF).POST(ofByteArray(body));
  }

  <M> M get(String path, Parser<M> parser) {
    return get(ops.owner(), path, parser);
  }

  <M> M get(SigningKey reader, String path, Parser<M> parser) {
    return parse(read(reader, path), 200, parser);
  }

  HttpResponse<byte[]> read(SigningKey reader, String path) {
    return send(reading(reader, path));
  }

  Job job(String jobId) {
    return get("/job?id=" + jobId, Job.parser());
  }

  List<String> jobIds(SigningKey reader, String path) {
    return get(reader, path, JobPage.parser()).getJobsList().stream().map(Job::getJobId).toList();
  }

  /** Opens an event stream, and returns once its first frame has come. */
  Frames stream(SigningKey reader, String query) throws IOException, InterruptedException {
    HttpResponse<InputStream> response =
        client.send(
            reading(reader, "/events" + query).build(), HttpResponse.BodyHandlers.ofInputStream());
    assertThat(response.statusCode()).isEqualTo(200);
    return new Frames(response.body());
  }

  HttpRequest.Builder reading(SigningKey reader, String path) {
    String token = ReadTokens.issue(reader, ops.groupId(), System.currentTimeMillis() + 1_800_000);
    return request(path).header("Authorization", "Bearer " + token);
  }

  HttpRequest.Builder request(String path) {
    return root("/v1/groups/" + ops.groupId() + path).header("Accept", PROTOBUF);
  }

  HttpRequest.Builder root(String path) {
    return HttpRequest.newBuilder(URI.create(url + path)).timeout(PATIENCE);
  }

  String text(String path) {
    return new String(send(root(path)).body(), UTF_8);
  }

  /** Returns the value of one series on the metrics page. */
  double metric(String series) {
    return text("/metrics")
        .lines()
        .filter(line -> line.startsWith(series + " "))
        .mapToDouble(line -> Double.parseDouble(line.substring(series.length())))
        .findFirst()
        .orElseThrow(() -> new AssertionError("there is no series " + series));
  }

  HttpResponse<byte[]> send(HttpRequest.Builder request) {
    return client.sendAsync(request.build(), HttpResponse.BodyHandlers.ofByteArray()).join();
  }

  static Problem problem(HttpResponse<byte[]> response, int status) {
    return parse(response, status, Problem.parser());
  }

  static <M> M parse(HttpResponse<byte[]> response, int status, Parser<M> parser) {
    assertThat(response.statusCode())
        .as(() -> new String(response.body(), UTF_8))
        .isEqualTo(status);
    try {
      return parser.parseFrom(response.body());
    } catch (InvalidProtocolBufferException e) {
      throw new AssertionError(e);
    }
  }
}
