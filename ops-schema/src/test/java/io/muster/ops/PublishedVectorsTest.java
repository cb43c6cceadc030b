package io.muster.ops;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.crypto.Signatures;
import io.muster.ops.internal.text.Hex;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Keys and signatures agree with the vectors that their standards publish. */
@Tag("full")
class PublishedVectorsTest {
  @Test
  void signsAndVerifiesAsRfc8032Does() throws IOException {
    JsonNode vectors = read("ed25519/rfc8032-7.1.json");

    assertThat(vectors).hasSize(5);
    for (JsonNode vector : vectors) {
      SigningKey key = SigningKey.fromSeed(Hex.parse(vector.get("secret_key").asText()));
      byte[] message = Hex.parse(vector.get("message").asText());
      ByteString signature = ByteString.fromHex(vector.get("signature").asText());
      byte[] longerMessage = Arrays.copyOf(message, message.length + 1);

      assertThat(Hex.of(key.publicKey())).isEqualTo(vector.get("public_key").asText());
      assertThat(key.sign(message)).isEqualTo(signature.toByteArray());
      assertThat(Signatures.verify(key.publicKey(), message, signature)).isTrue();
      assertThat(Signatures.verify(key.publicKey(), longerMessage, signature)).isFalse();
    }
  }

  @Test
  void spellsKeysAsTheDidKeyMethodDoes() throws IOException {
    JsonNode vectors = read("did-key/ed25519-x25519.json");

    assertThat(vectors).hasSize(5);
    for (var vector : vectors.properties()) {
      SigningKey key = SigningKey.fromSeed(Hex.parse(vector.getValue().get("seed").asText()));

      assertThat(key.did()).isEqualTo(vector.getKey());
      assertThat(Did.publicKey(vector.getKey())).isEqualTo(key.publicKey());
    }
  }

  private static JsonNode read(String name) throws IOException {
    return new ObjectMapper().readTree(Path.of(System.getProperty("muster.data"), name).toFile());
  }
}
