package io.muster.cli.internal.job;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.OfflineHome;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class JobFilesTest {
  private static final List<String> TWO_JOBS =
      List.of("007|mail|Zoë, \"hi\";\n\nbye|5|1896076800000", "b|shout||0|0");

  private OfflineHome home;

  @BeforeEach
  void makeAHome(@TempDir Path folder) throws IOException {
    home = OfflineHome.in(folder);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        """
        {"id":"007","kind":"mail","payload":"Zoë, \\"hi\\";\\n\\nbye","priority":5.0,"runAt":"2030-01-31T08:00Z"}
        {"id":"b","kind":"shout"}
        """,
        """
        [{"id":"007","kind":"mail","payload":"Zoë, \\"hi\\";\\n\\nbye","priority":5,"runAt":"2030-01-31T08:00Z"},{"id":"b","kind":"shout"}]
        """,
        """

        [
          {
            "ID": "007", "Kind": "mail", "payload": "Zoë, \\"hi\\";\\n\\nbye",
            "priority": "5", "run_at": 1896076800
          }
        ]
        [{"jobId": "b", "kind": "shout", "delay": "", "priority": null}]
        """,
        """
        {
          "id": "007",
          "kind": "mail",
          "payload": "Zoë, \\"hi\\";\\n\\nbye",
          "priority": 5,
          "runAt": "2030-01-31 09:00:00+01:00"
        }
        {
          "id": "b",
          "kind": "shout"
        }
        """,
        """
        id,kind,payload,priority,runAt
        007,mail,"Zoë, ""hi"";

        bye",5,2030-01-31T08:00Z
        b,shout,,,
        """,
        """
        sep=;
        "Job ID";KIND;Payload;Priority;Run At;;
        007; mail ;"Zoë, ""hi"";

        bye";5,00;2030-01-31 09:00+01:00;;
        ;;;;;;
        b;shout
        """,
        """
        Jobs for January, all teams\t\t

        id\tkind\tpayload\tpriority\trun_at
        007\tmail\t"Zoë, ""hi"";

        bye"\t5.0\t2030-01-31 08:00 UTC
        id\tkind\tpayload\tpriority\trun_at
        b\tshout\t\t\t
        """,
        """
        id, kind, payload, priority, run-at
        007, mail, "Zoë, ""hi"";

        bye", 5, 2030-01-31T08:00Z
        b, shout, , ,
        """
      })
  void everyFormGivesTheSameJobsInAnyEncoding(String text) throws IOException {
    String fromWindows = "\uFEFF" + text.replace("\n", "\r\n");

    for (byte[] bytes :
        List.of(
            text.getBytes(UTF_8), fromWindows.getBytes(UTF_8), fromWindows.getBytes(UTF_16LE))) {
      Path file = Files.write(home.shell().home().resolve("jobs"), bytes);
      home.shell().run("submit", "--file", file.toString(), "--offline").ok();
    }

    assertThat(queued())
        .isEqualTo(Stream.of(TWO_JOBS, TWO_JOBS, TWO_JOBS).flatMap(List::stream).toList());
  }

  @Test
  void aPayloadIsSentAsItWasWritten() {
    submit("[{\"id\":1,\"payload\":{\"n\": 1.50, \"e\": [1E3, null, true, \"<é>\"]}}]", "k").ok();
    submit("id,payload\n2, x \n3,\"{\"\"n\"\": 1}\"", "k").ok();
    submit("payload\nid\npayload\n", "k").ok();

    assertThat(home.queued())
        .map(action -> action.getScheduleJob().getPayload().toStringUtf8())
        .containsExactly(
            "{\"n\":1.50,\"e\":[1E3,null,true,\"<é>\"]}", " x ", "{\"n\": 1}", "id", "payload");
  }

  @Test
  void aColumnOfNotesIsLeftOutOnlyWhenAsked() {
    String file = "ID;Remarks;Priority\na;call Ada first;3";

    submit(file, "k").fails(2, "\"Remarks\" is not a field", "--ignore");
    submit(file, "k", "--ignore", "remarks,Priority").ok();
    submit("{\"id\":\"b\",\"note\":[]}", "k", "--ignore", "note").ok();

    assertThat(queued()).containsExactly("a|k||0|0", "b|k||0|0");
  }

  @Test
  void aSpreadsheetsTimesNeedAZone() {
    String file = "id,run at\na,2030-01-31 09:00:00";

    submit(file, "k").fails(2, "stdin:2: ", "--zone");
    submit(file, "k", "--zone", "Europe/Berlin").ok();

    assertThat(queued()).containsExactly("a|k||0|1896076800000");
  }

  @ParameterizedTest
  @MethodSource
  void aMistakeIsNamedWithItsLineAndNothingIsSent(String file, String place, String cause) {
    submit(file).fails(2, "stdin:" + place + ": ", cause);

    assertThat(home.queued()).isEmpty();
  }

  static Stream<Arguments> aMistakeIsNamedWithItsLineAndNothingIsSent() {
    return Stream.of(
        Arguments.of("[\n{\"kind\":\"k\"},\n{\n\"id\":\"x\"\n}\n]", "3", "\"kind\" is missing"),
        Arguments.of("[\n{\"kind\":\"k\"},\n\"k\"\n]", "3", "not one JSON object"),
        Arguments.of("[\n{\"kind\":\"k\"},\n{\"kind\":\"k\"}", "3", "ends"),
        Arguments.of("{\"kind\":\"k\"}\n{\n\"kind\":\"k\",\n}", "2", "line 4"),
        Arguments.of("{\"kind\":\"k\",\"runAt\":\"\",\"run_at\":\"\"}", "1", "given twice"),
        Arguments.of("kind,paylod\nk,x", "1", "\"paylod\" is not a field"),
        Arguments.of("k,hello\nk,world", "1", "header"),
        Arguments.of("kind,Kind\nk,l", "1", "given twice"),
        Arguments.of("kind,payload\nk,\"a\nb\"\n\nk,a,b", "5", "quotes"),
        Arguments.of("kind,payload\nk,a\nk,\"never closed\nk,b", "3", "quote"),
        Arguments.of("kind;priority\nk;1.000", "2", "whole number"),
        Arguments.of("kind,id\nk,a\n,b", "3", "\"kind\" is missing"));
  }

  @Test
  void aNameWithSpacesAroundItIsKeptAndWarnedOfOnce() {
    String line = "{\"kind\":\" shout \",\"key\":\"a \"}\n";

    String err = submit("{\"kind\":\"k\"}\n" + line.repeat(3)).ok().err();

    assertThat(err)
        .containsOnlyOnce("stdin:2: the kind \" shout \"")
        .containsOnlyOnce("the key \"a \"");
    assertThat(home.queued().get(1).getScheduleJob().getKind()).isEqualTo(" shout ");
  }

  @Test
  void opFilesMayBeArraysOrPrettyPrinted() {
    String ops = "[\n{\"Label\": \"a\",\n\"version\": 1.0, \"actions\": [{\"tick\": {}}]}\n]";
    String signed = home.shell().pipe(ops, "op", "sign", "-").text();

    Finished imported =
        home.shell().pipe("[" + signed.replace(",", ",\n") + "]", "outbox", "import", "-");

    assertThat(imported.text()).startsWith("added 1 op");
    assertThat(home.queued()).singleElement().matches(action -> action.hasTick());
  }

  @Test
  void aJobInTheOutboxIsShownAsSuch() {
    submit("{\"id\":\"j\",\"kind\":\"mail\",\"payload\":\"hi\"}").ok();

    assertThat(home.shell().run("job", "j", "--offline").text())
        .contains("mail", "outbox", "muster sync");
    Finished json = home.shell().run("job", "j", "--offline", "--json").ok();
    assertThat(json.column("jobId")).containsExactly("j");
    assertThat(json.column("tentative")).containsExactly("true");
    home.shell().run("job", "j", "--offline", "--result").fails(1, "outbox");
    assertThat(home.shell().run("job", "other", "--offline").exitCode()).isEqualTo(1);
  }

  private Finished submit(String file, String... more) {
    Stream<String> command = Stream.of("submit", "--file", "-", "--offline");
    return home.shell().pipe(file, Stream.concat(command, Stream.of(more)).toArray(String[]::new));
  }

  private List<String> queued() {
    return home.queued().stream()
        .map(action -> action.getScheduleJob())
        .map(
            job ->
                "%s|%s|%s|%d|%d"
                    .formatted(
                        job.getJobId(),
                        job.getKind(),
                        job.getPayload().toStringUtf8(),
                        job.getPriority(),
                        job.getRunAtMs()))
        .toList();
  }
}
