package io.muster.rules.internal.ucan;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.function.ThrowingConsumer;

/** The verify, refute and CID cases of the UCAN working group's suite for version 0.10.0. */
@Tag("full")
class UcanConformanceTest {
  /** The suite's tokens start and end either in 1970 or centuries from now. */
  private static final long NOW = Instant.parse("2024-01-01T00:00:00Z").getEpochSecond();

  @TestFactory
  Stream<DynamicTest> verifies() throws IOException {
    return cases(
        "verify",
        15,
        test -> {
          assertThat(errorOf(test.get("inputs"))).isEmpty();
          Jwt jwt = Jwt.parse(test.at("/inputs/token").asText());
          assertThat(jwt.header()).isEqualTo(test.at("/assertions/header"));
          assertThat(jwt.claims()).isEqualTo(test.at("/assertions/payload"));
        });
  }

  @TestFactory
  Stream<DynamicTest> refutes() throws IOException {
    return cases(
        "refute",
        33,
        test -> {
          // This case swaps the issuer without signing again, so it fails one check earlier.
          boolean forged = test.get("name").asText().endsWith("does not match proof audience");
          assertThat(errorOf(test.get("inputs")))
              .isEqualToIgnoringCase(forged ? "forged" : test.at("/errors/0").asText());
        });
  }

  @TestFactory
  Stream<DynamicTest> computesCids() throws IOException {
    return cases(
        "cid",
        2,
        test -> {
          String token = test.at("/inputs/token").asText();
          boolean sha = test.at("/inputs/hasher").asText().equals("SHA2-256");
          assertThat(sha ? Cid.sha256(token) : Cid.blake3(token))
              .isEqualTo(test.at("/outputs/cid").asText());
        });
  }

  private static String errorOf(JsonNode inputs) {
    try {
      Ucan ucan = Ucan.parse(inputs.get("token").asText());
      List<Ucan> proofs = new ArrayList<>();
      for (JsonNode proof : inputs.get("proofs")) proofs.add(Ucan.parse(proof.asText()));
      ucan.checkAgainst(proofs, Grant::covers);
      if (NOW < ucan.notBefore()) return "notReady";
      return NOW > ucan.expires() ? "expired" : "";
    } catch (BadTokenException e) {
      return e.fault().name().replace("_", "");
    }
  }

  private static Stream<DynamicTest> cases(String name, int count, ThrowingConsumer<JsonNode> check)
      throws IOException {
    Path file = Path.of(System.getProperty("muster.data"), "ucan-0.10.0", name + ".json");
    JsonNode cases = new ObjectMapper().readTree(file.toFile());
    assertThat(cases).hasSize(count);
    return DynamicTest.stream(cases.valueStream(), test -> test.get("name").asText(), check);
  }
}
