package io.muster.system;

import io.muster.cli.MusterProcess;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The programs of the JDK that runs the tests. */
public final class Jdk {
  private Jdk() {}

  public static String program(String name) {
    return Path.of(System.getProperty("java.home"), "bin", name).toString();
  }

  /** Writes a keystore with a self-signed certificate for the loopback address. */
  public static void selfSign(Path keystore, String password) {
    List<String> command = new ArrayList<>(List.of(program("keytool"), "-genkeypair"));
    command.addAll(List.of("-keyalg", "EC", "-dname", "CN=muster", "-ext", "san=ip:127.0.0.1"));
    command.addAll(List.of("-storepass", password, "-keystore", keystore.toString()));
    MusterProcess.launch(keystore.getParent(), Map.of(), command).awaitExit().ok();
  }
}
