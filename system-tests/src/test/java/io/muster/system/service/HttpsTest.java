package io.muster.system.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.muster.system.Jdk;
import io.muster.testkit.TestService;
import io.muster.topology.internal.config.SettingsException;
import java.net.http.HttpClient;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("full")
class HttpsTest {
  private static final String PASSWORD = "store-password";

  @TempDir private Path folder;

  @Test
  void callersAndHopsUseTls() throws Exception {
    Path keystore = folder.resolve("muster.p12");
    Jdk.selfSign(keystore, PASSWORD);
    Map<String, String> tls =
        Map.of("http.tls.keystore", keystore.toString(), "http.tls.password", PASSWORD);
    try (TestService first = TestService.start(tls);
        TestService second = first.startAnother()) {
      Http http = new Http(trusting(keystore), first.url(), Ops.forNewGroup(first.founder()));
      http.applied(http.ops().founding());
      Http other = http.on(second);

      assertThat(first.url()).startsWith("https://");
      for (Http each : List.of(http, other)) {
        await()
            .atMost(Http.PATIENCE)
            .until(() -> each.read(first.founder(), "?min_sequence=1").statusCode() == 200);
      }
      assertThat(
              http.metric("muster_http_forwarded_total")
                  + other.metric("muster_http_forwarded_total"))
          .isPositive();
    }
    assertThatThrownBy(
            () ->
                TestService.start(
                    Map.of(
                        "http.tls.keystore", keystore.toString(), "http.tls.password", "mistyped")))
        .isInstanceOf(SettingsException.class)
        .hasMessageContaining("http.tls.password")
        .hasMessageNotContaining("mistyped");
  }

  private static HttpClient trusting(Path keystore) throws Exception {
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(KeyStore.getInstance(keystore.toFile(), PASSWORD.toCharArray()));
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    return HttpClient.newBuilder().sslContext(context).build();
  }
}
