package io.muster.topology.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsTest {
  @TempDir private Path folder;

  @Test
  void theEnvironmentBeatsTheFileAndOverridesBeatBoth() throws IOException {
    Path file = write("http.port = 1\nthreads = 2\ntopic.prefix = file\n", "UTF-8");
    Map<String, String> environment = Map.of("MUSTER_HTTP_PORT", "2", "MUSTER_THREADS", "3");

    Settings settings = Settings.load(file, environment, Map.of("threads", "4"));

    assertThat(settings.topics().ops()).isEqualTo("file.ops");
    assertThat(settings.count(Setting.HTTP_PORT)).isEqualTo(2);
    assertThat(settings.count(Setting.THREADS)).isEqualTo(4);
    assertThat(settings.count(Setting.TOPIC_REPLICATION)).isEqualTo(3);
    assertThat(settings.amount(Setting.HEARTBEAT_INTERVAL)).isEqualTo(30_000);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aFileFromWindowsIsReadAsTyped(String encoding) throws IOException {
    Path file =
        write("\ufeff# A note\r\n\r\nstate.dir = C:\\new\\é \r\nhttp.tls.password=a=b#c", encoding);

    Settings settings = Settings.load(file, Map.of(), Map.of());

    assertThat(settings.text(Setting.STATE_DIR)).isEqualTo("C:\\new\\é");
    assertThat(settings.text(Setting.HTTP_TLS_PASSWORD)).isEqualTo("a=b#c");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          http.prot = 1 | :2: "http.prot" is not a setting; did you mean http.
          bootstrap.servers = a:1 | did you mean kafka.bootstrap.servers?
          kafka.sasl.mechanisms = PLAIN | did you mean kafka.sasl.mechanism?
          founder = x | did you mean founders?
          kafka.isolation.level = read_uncommitted | cannot be set
          kafka.plugin.acks = 0 | cannot be set
          streams.processing.guarantee = at_least_once | cannot be set
          streams.producer.acks = 1 | cannot be set
          kafka.security.protocol = TLS | kafka.security.protocol: Invalid value TLS
          streams.poll.ms = soon | streams.poll.ms: Invalid value soon
          http.port = 70000 | http.port must be a port
          memory.rocksdb = 512 | such as 64MiB
          heartbeat.interval = 30 | such as 500ms
          founders = alice | founders must be did:keys
          topic.prefix = a/b | topic.prefix must be
          threads = 2 | threads is set twice
          """)
  void aMistakeIsAnErrorThatSaysWhat(String line, String advice) throws IOException {
    Path file = write("threads = 1\n" + line, "UTF-8");

    assertThatThrownBy(() -> Settings.load(file, Map.of(), Map.of()))
        .isInstanceOf(SettingsException.class)
        .hasMessageContaining(advice);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sesame",
        "sesame==",
        "registry.url = ftp://user:sesame@host",
        "founders = sesame"
      })
  void anErrorNeverShowsWhatMayBeASecret(String line) throws IOException {
    Path file = write(line, "UTF-8");

    assertThatThrownBy(() -> Settings.load(file, Map.of(), Map.of()))
        .isInstanceOf(SettingsException.class)
        .hasMessageNotContaining("sesame");
  }

  @Test
  void aMistypedVariableIsAnErrorAndOthersVariablesAreNot() throws IOException {
    Map<String, String> others =
        Map.of(
            "MUSTER_HOME", "/home",
            "MUSTER_JAVA_OPTS", "-Xmx1g",
            "MUSTER_KAFKA", "host:9092",
            "MUSTER_SERVER", "http://host",
            "MUSTER_SERVICE_HOST", "10.0.0.1",
            "MUSTER_HTTP_PORT", "tcp://10.0.0.1:7411");

    assertThat(Settings.load(null, others, Map.of()).count(Setting.HTTP_PORT)).isEqualTo(7411);
    for (String typo : List.of("MUSTER_TOPIC_PREFX", "MUSTER_FOUNDER", "MUSTER_HTPP_PORT")) {
      assertThatThrownBy(() -> Settings.load(null, Map.of(typo, "x"), Map.of()))
          .hasMessageStartingWith(typo);
    }
  }

  @Test
  void kafkaSettingsReachEveryClient() {
    KafkaSettings kafka =
        new KafkaSettings(
            Settings.of(
                Map.of(
                    "kafka.security.protocol",
                    "SSL",
                    "kafka.plugin.token.url",
                    "u",
                    "streams.poll.ms",
                    "7")));

    assertThat(List.of(kafka.admin(), kafka.producer(1), kafka.eventReader(), kafka.streams()))
        .allSatisfy(
            client ->
                assertThat(client)
                    .containsEntry("security.protocol", "SSL")
                    .containsEntry("token.url", "u"));
    assertThat(kafka.streams()).containsEntry("poll.ms", "7");
  }

  @Test
  void theDocsListEverySettingWithItsDefaultAndShowAValidFile() throws IOException {
    String page =
        Files.readString(Path.of(System.getProperty("muster.root"), "docs", "configuration.md"));

    for (Setting setting : Setting.values()) {
      String fallback = setting.fallback().isEmpty() ? "" : " `" + setting.fallback() + "` |";
      assertThat(page).contains("| `" + setting.key() + "` |" + fallback);
    }
    Matcher examples = Pattern.compile("```properties\n(.*?)```", Pattern.DOTALL).matcher(page);
    assertThat(examples.find()).isTrue();
    assertThat(
            Settings.load(write(examples.group(1), "UTF-8"), Map.of(), Map.of())
                .list(Setting.FOUNDERS))
        .isNotEmpty();
  }

  private Path write(String text, String encoding) throws IOException {
    return Files.writeString(folder.resolve("muster.properties"), text, Charset.forName(encoding));
  }

  @Test
  void aSettingThatCouldChangeASecondRunIsLeftOutAndNamed() {
    String name = "streams.default.timestamp.extractor";
    KafkaSettings kafka =
        new KafkaSettings(
            Settings.of(
                Map.of(name, "org.apache.kafka.streams.processor.WallclockTimestampExtractor")));

    assertThat(kafka.streams()).doesNotContainKey("default.timestamp.extractor");
    assertThat(kafka.ignored()).containsExactly(name);
  }
}
