package io.muster.system.deploy;

import io.muster.cli.MusterProcess;
import io.muster.system.Checkout;
import io.muster.system.faults.Jvms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Runs what a container would run as a plain process. Every host becomes loopback, every port a
 * free one, and every path one in a temporary folder, which holds what the Dockerfile copies.
 */
final class Containers implements AutoCloseable {
  static final Duration PATIENCE = Duration.ofMinutes(4);

  private static final List<String> PORTS = List.of("7411", "7412", "8080", "8083", "9092", "9093");
  private static final Pattern PORT = Pattern.compile("\\b(" + String.join("|", PORTS) + ")\\b");
  private static final Pattern HOST = Pattern.compile("[\\w.-]+(?=:" + PORT + ")|0\\.0\\.0\\.0");
  private static final Pattern FOLDER = Pattern.compile("/(opt|var/lib|etc/muster)\\b");

  private final Path folder;
  private final List<Integer> ports = Jvms.freePorts(PORTS.size());
  private final Map<String, String> imageEnvironment = new HashMap<>();
  private final List<MusterProcess> started = new ArrayList<>();

  Containers(Path folder) throws IOException {
    this.folder = folder;
    for (String line : Files.readAllLines(Checkout.file("Dockerfile"))) {
      String[] words = line.split("[ =]", -1);
      if (line.startsWith("COPY --from=build ")) copy(words[3].replace("/source/", ""), words[4]);
      if (line.startsWith("ENV ")) imageEnvironment.put(words[1], words[2]);
    }
  }

  /** Returns the text of a container file as it reads on this machine. */
  String local(String text) {
    String hosted = HOST.matcher(text).replaceAll("127.0.0.1");
    String ported =
        PORT.matcher(hosted).replaceAll(port -> "" + ports.get(PORTS.indexOf(port.group())));
    return FOLDER
        .matcher(ported)
        .replaceAll(path -> Matcher.quoteReplacement(folder + path.group()));
  }

  /** Starts a command as the image would. {@code name} keeps its state apart from the others'. */
  MusterProcess start(String name, Map<String, String> environment, List<String> command)
      throws IOException {
    Map<String, String> variables = new HashMap<>(imageEnvironment);
    variables.putAll(environment);
    variables.replaceAll(
        (variable, value) -> local(value.replace("/muster/state", "/muster/state-" + name)));
    String java = Path.of(System.getProperty("java.home"), "bin").toString();
    variables.compute(
        "PATH", (variable, path) -> path.replace("$PATH", java + ":" + System.getenv("PATH")));
    variables.put("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1");
    List<String> words =
        Stream.concat(Stream.of("env"), command.stream().map(this::local)).toList();
    return keep(MusterProcess.launch(home(name), variables, words));
  }

  Path home(String name) throws IOException {
    return Files.createDirectories(folder.resolve("containers").resolve(name));
  }

  MusterProcess keep(MusterProcess process) {
    started.add(process);
    return process;
  }

  @Override
  public void close() {
    started.forEach(MusterProcess::kill);
  }

  private void copy(String built, String inImage) throws IOException {
    Path source = Checkout.file(built);
    Path target = Path.of(local(inImage));
    try (Stream<Path> files = Files.walk(source)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        Path copy = target.resolve(source.relativize(file).toString());
        Files.createDirectories(copy.getParent());
        Files.copy(file, copy, StandardCopyOption.COPY_ATTRIBUTES);
      }
    }
  }
}
