package io.muster.server.internal;

import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import io.muster.topology.internal.config.SettingsException;
import java.io.File;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.util.Collections;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.eclipse.jetty.util.ssl.SslContextFactory;

/**
 * HTTPS, in both directions.
 *
 * @param trust how this instance checks the others when it forwards a read
 */
record Tls(SslContextFactory.Server server, SSLContext trust) {
  static Optional<Tls> of(Settings settings) {
    if (settings.optional(Setting.HTTP_TLS_KEYSTORE).isEmpty()) {
      if (settings.optional(Setting.HTTP_TLS_PASSWORD).isEmpty()) return Optional.empty();
      throw new SettingsException("http.tls.password is set, so set http.tls.keystore too");
    }
    KeyStore keys = load(settings, Setting.HTTP_TLS_KEYSTORE);
    SslContextFactory.Server server = new SslContextFactory.Server();
    server.setKeyStore(keys);
    server.setKeyStorePassword(settings.text(Setting.HTTP_TLS_PASSWORD));
    try {
      KeyStore ownChain = chainsOf(keys);
      boolean separate = settings.optional(Setting.HTTP_TLS_TRUSTSTORE).isPresent();
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(separate ? load(settings, Setting.HTTP_TLS_TRUSTSTORE) : ownChain);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, trust.getTrustManagers(), null);
      return Optional.of(new Tls(server, context));
    } catch (GeneralSecurityException | IOException e) {
      throw new SettingsException("cannot use http.tls.keystore: " + e.getMessage());
    }
  }

  /** By default an instance trusts its own certificate and those that issued it. */
  private static KeyStore chainsOf(KeyStore keys) throws GeneralSecurityException, IOException {
    KeyStore trusted = KeyStore.getInstance("PKCS12");
    trusted.load(null, null);
    for (String alias : Collections.list(keys.aliases())) {
      if (!keys.entryInstanceOf(alias, KeyStore.PrivateKeyEntry.class)) continue;
      for (Certificate certificate : keys.getCertificateChain(alias)) {
        trusted.setCertificateEntry("certificate-" + trusted.size(), certificate);
      }
    }
    if (trusted.size() == 0) throw new GeneralSecurityException("it holds no private key");
    return trusted;
  }

  private static KeyStore load(Settings settings, Setting setting) {
    try {
      char[] password = settings.text(Setting.HTTP_TLS_PASSWORD).toCharArray();
      return KeyStore.getInstance(new File(settings.text(setting)), password);
    } catch (GeneralSecurityException | IOException | IllegalArgumentException e) {
      throw new SettingsException(
          "cannot open %s: %s; give a PKCS #12 file, and its password in http.tls.password"
              .formatted(setting.key(), e.getMessage()));
    }
  }
}
