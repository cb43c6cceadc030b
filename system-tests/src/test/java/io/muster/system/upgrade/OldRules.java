package io.muster.system.upgrade;

import com.google.protobuf.ByteString;
import io.muster.proto.SignedOp;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The rules of release 0.1.0, from its own jars in a class loader of their own. */
final class OldRules implements AutoCloseable {
  private final URLClassLoader loader;
  private final Method parse;
  private final Method trusted;
  private final Method step;

  /** What one op did: its events, and the head, whose hash is the root hash. */
  record Result(List<ByteString> events, ByteString head) {}

  OldRules() throws IOException, ReflectiveOperationException {
    List<URL> jars = new ArrayList<>();
    try (Stream<Path> files = Files.list(OldRelease.folder().resolve("lib"))) {
      for (Path jar : files.toList()) jars.add(jar.toUri().toURL());
    }
    loader = new URLClassLoader(jars.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
    Class<?> signedOp = type("proto.SignedOp");
    Class<?> verifiedOp = type("ops.internal.VerifiedOp");
    parse = signedOp.getMethod("parseFrom", byte[].class);
    trusted = verifiedOp.getMethod("trusted", signedOp);
    step =
        type("rules.internal.Rules")
            .getMethod("step", type("rules.internal.Store"), verifiedOp, long.class, boolean.class);
  }

  Object newStore() {
    try {
      return type("rules.internal.MemoryStore").getConstructor().newInstance();
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  Result step(Object store, SignedOp op, long appendTimeMs, boolean byService) {
    try {
      Object verified = trusted.invoke(null, parse.invoke(null, (Object) op.toByteArray()));
      Object done = step.invoke(null, store, verified, appendTimeMs, byService);
      List<ByteString> events = new ArrayList<>();
      for (Object emitted : (List<?>) call(done, "events"))
        events.add(ByteString.copyFrom((byte[]) call(emitted, "bytes")));
      return new Result(
          events, ByteString.copyFrom((byte[]) call(call(done, "head"), "toByteArray")));
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void close() throws IOException {
    loader.close();
  }

  private Class<?> type(String name) throws ClassNotFoundException {
    return loader.loadClass("io.muster." + name);
  }

  private static Object call(Object target, String method) throws ReflectiveOperationException {
    return target.getClass().getMethod(method).invoke(target);
  }
}
