package io.muster.server.internal;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.topology.internal.config.Settings;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Map;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TlsTest {
  private static final String PASSWORD = "store-password";

  @Test
  void aSecretKeyIsNotTakenForAPrivateKey(@TempDir Path folder) throws Exception {
    KeyStore keys = KeyStore.getInstance("PKCS12");
    keys.load(null, null);
    keys.setKeyEntry("aes", new SecretKeySpec(new byte[16], "AES"), PASSWORD.toCharArray(), null);
    Path file = folder.resolve("keys.p12");
    try (OutputStream out = Files.newOutputStream(file)) {
      keys.store(out, PASSWORD.toCharArray());
    }
    Settings settings =
        Settings.of(Map.of("http.tls.keystore", file.toString(), "http.tls.password", PASSWORD));

    assertThatThrownBy(() -> Tls.of(settings))
        .hasMessage("cannot use http.tls.keystore: it holds no private key");
  }
}
