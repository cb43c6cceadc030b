package io.muster.cli.internal.op;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.OfflineHome;
import io.muster.ops.internal.op.VerifiedOp;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OpCommandTest {
  private OfflineHome home;

  @BeforeEach
  void makeAHome(@TempDir Path folder) throws IOException {
    home = OfflineHome.in(folder);
  }

  @Test
  void signingNeedsNoServerAndKeepsTheGivenClock() throws Exception {
    String line = "{\"hlc\":{\"wallMs\":1,\"logical\":2},\"actions\":[{\"tick\":{}}]}";
    Finished signed = home.shell().pipe(line, "op", "sign", "-", "--server", "not a URL").ok();

    VerifiedOp op = VerifiedOp.read(Base64.getDecoder().decode(signed.column("op").get(0)));
    assertThat(op.id()).isEqualTo(signed.column("id").get(0)).startsWith("0000000000000001");
    assertThat(op.op().getHlc().getLogical()).isEqualTo(2);
  }

  @Test
  void aBadLineIsNamedAndNothingIsSigned() {
    Map.of(
            "{}", "\"actions\" is missing",
            "{\"actions\":[{\"fly\":{}}]}", "fly",
            "{\"actions\":[],\"after\":[\"later\"]}", "label of an earlier line",
            "{\"actions\":[],\"after\":\"a\"}", "must be a list",
            "{\"actions\":[],\"label\":\"a\"}", "give each op its own",
            "{\"actions\":[],\"as\":\"bob\"}", "no key is named \"bob\"")
        .forEach(
            (line, cause) -> {
              String file = "{\"label\":\"a\",\"actions\":[]}\n" + line;
              assertThat(
                      home.shell().pipe(file, "op", "sign", "-").fails(2, "stdin:2: ", cause).out())
                  .isEmpty();
            });
    home.shell().pipe("{\"op\":\"!\"}", "op", "publish", "-").fails(2, "stdin:1: ", "base64");
  }
}
