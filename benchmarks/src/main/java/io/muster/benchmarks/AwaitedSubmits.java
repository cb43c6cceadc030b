package io.muster.benchmarks;

import io.muster.client.Muster;
import io.muster.load.internal.Load;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.io.DefaultBHttpClientConnection;
import org.apache.hc.core5.http.io.entity.EntityUtils;
import org.apache.hc.core5.http.message.BasicClassicHttpRequest;

/**
 * One caller that awaits each {@code accepted()} before its next submit, beside the two waits that
 * it cannot do without.
 */
record AwaitedSubmits(
    BenchmarkOptions options, RunFolders folders, Report report, ServiceProcess service) {
  private static final int CALLS = 1_000;

  /** The bare calls are new to these JVMs, and take some thousands of turns to be compiled. */
  private static final int WARM_UPS = 6;

  private interface Call {
    void make() throws Exception;
  }

  void run(Broker broker) throws Exception {
    URI url = URI.create(service.instances().get(0).url());
    try (Muster owner = service.found("awaited");
        BareTopic topic = new BareTopic(broker, "awaited");
        DefaultBHttpClientConnection http = new DefaultBHttpClientConnection(Http1Config.DEFAULT)) {
      Socket socket = new Socket(url.getHost(), url.getPort());
      socket.setTcpNoDelay(true);
      http.bind(socket);
      List<Double> submits = new ArrayList<>();
      List<Double> sends = new ArrayList<>();
      List<Double> trips = new ArrayList<>();
      for (int round = 0; round < WARM_UPS + options.rounds(); round++) {
        if (round >= WARM_UPS) folders.awaitQuiet();
        submits.add(
            meanMs(() -> Muster.await(owner.submit("awaited", Load.payload(0)).accepted())));
        sends.add(meanMs(topic::sendAndWait));
        trips.add(meanMs(() -> roundTrip(http, url)));
      }
      double submit = figure("An awaited submit", service.conditions().and("over HTTP"), submits);
      double send = figure("A bare Kafka send().get()", topic.conditions(), sends);
      double trip =
          figure(
              "An HTTP round trip",
              Conditions.storingNothing("GET /healthz on an open connection"),
              trips);
      report.ratio(
          "An awaited submit / a bare send and an HTTP round trip", submit / (send + trip));
    }
  }

  private double figure(String name, Conditions conditions, List<Double> rounds) {
    return report.figure(
        name,
        conditions.and("the mean for one caller"),
        "ms",
        rounds.subList(WARM_UPS, rounds.size()));
  }

  private double meanMs(Call call) throws Exception {
    int calls = Math.min(CALLS, options.jobs());
    long startNanos = System.nanoTime();
    for (int made = 0; made < calls; made++) call.make();
    return 1_000 * Load.secondsSince(startNanos) / calls;
  }

  /** It uses the HTTP library of the SDK. */
  private static void roundTrip(DefaultBHttpClientConnection http, URI url)
      throws IOException, HttpException {
    ClassicHttpRequest request = new BasicClassicHttpRequest("GET", "/healthz");
    request.setHeader("Host", url.getAuthority());
    http.sendRequestHeader(request);
    http.flush();
    ClassicHttpResponse response = http.receiveResponseHeader();
    http.receiveResponseEntity(response);
    EntityUtils.consume(response.getEntity());
    if (response.getCode() != 200) throw new IOException("/healthz answered " + response.getCode());
  }
}
