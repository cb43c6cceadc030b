package io.muster.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.embedded.LoopbackPorts;
import io.muster.ops.SigningKey;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The mistakes of a first hour each get one line, with the cause and the fix. */
class FirstErrorsTest {
  @TempDir Path home;

  @Test
  void aBusyPort() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String port = String.valueOf(taken.getLocalPort());
      run("dev", "--port", port).fails(1, "port " + port + " is in use", "--port");
      run("dev", "--port", "0", "--kafka-port", port).fails(1, "is in use", "--kafka-port");
    }
  }

  @Test
  void noServer() throws IOException {
    run("jobs").fails(2, "no server is set", "muster dev");

    String url = "http://127.0.0.1:" + LoopbackPorts.free();
    run("key", "new", "me").ok();
    MusterProcess.run(home, "jobs", "--server", url, "--group", "0".repeat(32)).fails(1, url);
  }

  @Test
  void noBroker() throws IOException {
    String nobody = "127.0.0.1:" + LoopbackPorts.free();
    Files.writeString(home.resolve("config.properties"), "kafka.max.block.ms=200");

    new Shell(home)
        .pipe("{\"op\":\"\"}", "op", "publish", "-", "--kafka", nobody)
        .fails(1, "no broker at " + nobody, "muster dev");
  }

  @Test
  void noBrokerForTheService() throws IOException {
    String nobody = "127.0.0.1:" + LoopbackPorts.free();
    SigningKey key = SigningKey.generate();
    key.save(home.resolve("service.key"));
    Files.writeString(
        home.resolve("serve.properties"),
        """
        service.key = service.key
        founders = %s
        http.port = 0
        kafka.bootstrap.servers = %s
        kafka.default.api.timeout.ms = 500
        """
            .formatted(key.did(), nobody));

    MusterProcess.run(home, "serve", "--config", "serve.properties")
        .fails(1, "no answer from Kafka at " + nobody, "check that it runs");
  }

  @Test
  void aMissingFile() {
    run("submit", "--file", "missing.jsonl")
        .fails(2, "missing.jsonl does not exist", "check the path");
    run("submit", "k", "--payload-file", home.toString()).fails(2, "is a folder");
    run("serve", "--config", "missing.properties").fails(2, "missing.properties does not exist");
  }

  @Test
  void aModuleThatCannotBeLoaded() throws IOException {
    String text = Files.writeString(home.resolve("text.wasm"), "(module)").toString();
    run("worker", "--kind", "w", "--wasm", text).fails(2, "is not a WebAssembly module");
    run("worker", "--kind", "w", "--wasm", "missing.wasm").fails(2, "does not exist");
  }

  @Test
  void badUsage() {
    run("sumbit").fails(2, "did you mean", "submit");
    run("submit").fails(2, "name a KIND");
    run("worker", "--kind", "k").fails(2, "--exec");
    run("worker", "--kind", "k", "--exec", "cat", "--lease", "30").fails(2, "--lease", "30s");
    run("worker", "--kind", "k", "--exec", "cat", "--timeout", "0").fails(2, "--timeout");
    run("member", "add").fails(2, "DID", "muster member add --help");
    assertThat(run().exitCode()).isEqualTo(2);
  }

  private Finished run(String... args) {
    return new Shell(home).run(args);
  }
}
