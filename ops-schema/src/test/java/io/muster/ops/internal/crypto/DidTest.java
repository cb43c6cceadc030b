package io.muster.ops.internal.crypto;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.muster.ops.SigningKey;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class DidTest {
  @Test
  void everyKeyReadsBackAndSpellingsSortAsKeysDo() {
    Random random = new Random(1);
    List<ByteString> keys = new ArrayList<>();
    keys.add(ByteString.fromHex("00".repeat(32)));
    keys.add(ByteString.fromHex("ff".repeat(32)));
    for (int i = 0; i < 200; i++) {
      byte[] key = new byte[32];
      random.nextBytes(key);
      keys.add(ByteString.copyFrom(key));
    }
    keys.sort(ByteString.unsignedLexicographicalComparator());

    List<String> dids = keys.stream().map(Did::of).toList();

    assertThat(dids).isSorted().map(Did::publicKey).isEqualTo(keys);
  }

  @Test
  void otherTextIsRefused() {
    String did = SigningKey.generate().did();

    assertThat(
            List.of(
                "",
                "did:web:example.org",
                did + "1",
                did.substring(0, did.length() - 1),
                did.substring(0, did.length() - 1) + "0",
                did.replace("z6Mk", "z6LS"),
                "did:key:z" + "1".repeat(47),
                "did:key:z" + "z".repeat(47)))
        .noneMatch(Did::isValid);
    assertThatThrownBy(() -> Did.publicKey("bob")).hasMessageContaining("\"bob\" is not");
  }
}
