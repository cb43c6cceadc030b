package io.muster.system.sdk;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.Muster;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.proto.Job;
import io.muster.system.Checkout;
import java.io.ByteArrayOutputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles the Java on the SDK's page, and runs its statements against a real service. */
class SnippetsTest extends SdkTest {
  private static final String SOURCE =
      """
      import static java.nio.charset.StandardCharsets.UTF_8;
      import static org.junit.jupiter.api.Assertions.*;
      import io.muster.client.*;
      import io.muster.ops.*;
      import io.muster.proto.*;
      import io.muster.testkit.*;
      import java.nio.file.Path;
      import java.time.*;
      import java.util.*;
      import java.util.concurrent.*;
      import org.junit.jupiter.api.*;
      import org.junit.jupiter.api.extension.*;

      public record Snippets(String url, Path keyFile, SigningKey key, String group, Muster muster)
          implements Callable<Object> {
        public Object call() throws Exception {
          %s
          return this;
        }
      }
      %s
      """;

  @Test
  void thePageWorksAsWritten(@TempDir Path folder) throws Exception {
    StringBuilder statements = new StringBuilder();
    StringBuilder classes = new StringBuilder();
    for (String code : Checkout.codeBlocks("docs/sdk.md", "java")) {
      if (code.startsWith("class ")) classes.append(code);
      else statements.append("{\n").append(code).append("}\n");
    }
    compile(
        Files.writeString(folder.resolve("Snippets.java"), SOURCE.formatted(statements, classes)));
    SigningKey key = group.ownerKey();
    Path keyFile = folder.resolve("owner.key");
    key.save(keyFile);
    group
        .connect(Muster.builder(group.url(), key, GroupIds.of(key.did(), "default")))
        .admin()
        .create("default");

    try (URLClassLoader loader = new URLClassLoader(new URL[] {folder.toUri().toURL()})) {
      Object snippets =
          loader
              .loadClass("Snippets")
              .getConstructors()[0]
              .newInstance(group.url(), keyFile, key, group.groupId(), owner());
      ((Callable<?>) snippets).call();
    }

    assertThat(job("invoice-17").getState()).isEqualTo(Job.State.PENDING);
    assertThat(owner().queries().jobs(Job.State.COMPLETED, "video.encode")).hasSize(1);
  }

  private static void compile(Path source) {
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    int status =
        ToolProvider.getSystemJavaCompiler()
            .run(null, null, errors, "-proc:none", source.toString());
    assertThat(status).as(errors.toString(UTF_8)).isZero();
  }
}
