package io.muster.rules.internal.cron;

import static io.muster.rules.internal.RulesVersion.V1;
import static io.muster.rules.internal.RulesVersion.V2;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.ZoneOffset;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.ZoneOffsets;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code -Dmuster.cron.rounds=N} tries more expressions. */
class CronTest {
  private static final int ROUNDS = Integer.getInteger("muster.cron.rounds", 200);
  private static final LocalDateTime A_FRIDAY = LocalDateTime.parse("2027-01-01T12:00");
  private static final long NOW_MS = epochMs(A_FRIDAY);
  private static final List<ZoneOffset> BERLIN = ZoneOffsets.of(ZoneId.of("Europe/Berlin"), NOW_MS);

  private final Random random = new Random(1);

  @Test
  void randomExpressionsRunWhenAPlainReadingSays() {
    for (int round = 0; round < ROUNDS; round++) {
      PlainCron cron = new PlainCron(random);
      LocalDateTime after = A_FRIDAY.plusSeconds(random.nextInt(1 << 26));
      for (int run = 0; run < 2; run++) {
        Optional<LocalDateTime> expected = cron.next(after);
        assertThat(next(cron.text, V2, epochMs(after), List.of()))
            .as("%s after %s", cron.text, after)
            .isEqualTo(expected.map(CronTest::epochMs).orElse(0L));
        after = expected.orElse(after);
      }
    }
  }

  @Test
  void whatIsRewrittenForVersion1HasTheSameRunsThere() {
    int rewritten = 0;
    for (int round = 0; round < ROUNDS; round++) {
      String text = new PlainCron(random).text;
      String plain = CronAdvice.forFirstVersion(text, NOW_MS);
      if (plain.equals(text)) continue;
      rewritten++;
      assertSameRuns(plain, text);
    }
    assertThat(rewritten).isGreaterThan(ROUNDS / 4);
  }

  @Test
  void whateverVersion1AcceptsKeepsItsRunsAfterTheUpgrade() {
    int accepted = 0;
    for (int round = 0; round < 5 * ROUNDS; round++) {
      String text = withSlips(CronAdvice.forFirstVersion(new PlainCron(random).text, NOW_MS));
      if (CronAdvice.fault(text, V1, NOW_MS).isPresent()) continue;
      accepted++;
      assertSameRuns(text, text);
    }
    assertThat(accepted).isGreaterThan(ROUNDS / 4);
  }

  @Test
  void everyWayToWriteSundayMeansWhatItDidInVersion1() {
    List<String> words = List.of("0", "1", "5", "6", "7", "SUN");
    for (String step : List.of("", "/1", "/2", "/7")) {
      for (String first : words) {
        for (String last : List.of("", "-0", "-6", "-7", "-SUN")) {
          String text = "0 0 * * " + first + last + step;
          if (CronAdvice.fault(text, V1, NOW_MS).isEmpty()) assertSameRuns(text, text);
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "30 2 * * MON-FRI; 2027-01-04T02:30",
        "0 0 * * sat-sun; 2027-01-02T00:00",
        "30 22 * * SUN-THU; 2027-01-03T22:30",
        "0 9 * * FRI-MON; 2027-01-02T09:00",
        "0 0 * * 7; 2027-01-03T00:00",
        "0 0 * * Thurs; 2027-01-07T00:00",
        "0 0 0 ? * 2; 2027-01-05T00:00",
        "0 0 0 ? * L; 2027-01-02T00:00",
        "0 0 * * 5L; 2027-01-29T00:00",
        "0 0 * * MON#2; 2027-01-11T00:00",
        "0 0 * 2 MON#5; 2044-02-29T00:00",
        "0 0 13 * MON; 2027-01-04T00:00",
        "0 0 L * *; 2027-01-31T00:00",
        "0 0 L-2 * *; 2027-01-29T00:00",
        "0 0 lw * *; 2027-01-29T00:00",
        "0 0 15W 5 *; 2027-05-14T00:00",
        "0 0 1W 5 *; 2027-05-03T00:00",
        "0 0 1 jul *; 2027-07-01T00:00",
        "0 0 29 2 *; 2028-02-29T00:00",
        "0 22-2 * * *; 2027-01-01T22:00",
        "5/15 * * * *; 2027-01-01T12:05",
        "/20 * * * *; 2027-01-01T12:20",
        "*/15 * * * * *; 2027-01-01T12:00:15",
        "0 0 12 * * ?; 2027-01-02T12:00",
        "0 15 10 * * ? 2199; 2199-01-01T10:15",
        "'  0\t13 *\u00a0* * '; 2027-01-01T13:00",
        "0 0 30 2 * || 0 14 * * *; 2027-01-01T14:00",
        "@hourly; 2027-01-01T13:00",
        "' @Daily'; 2027-01-02T00:00",
        "@midnight; 2027-01-02T00:00",
        "@weekly; 2027-01-03T00:00",
        "@monthly; 2027-02-01T00:00",
        "@yearly; 2028-01-01T00:00",
        "@annually; 2028-01-01T00:00"
      })
  void readsWhatUsersWrite(String expression, LocalDateTime expected) {
    assertThat(Instant.ofEpochMilli(next(expression, V2, NOW_MS, List.of())))
        .isEqualTo(Instant.ofEpochMilli(epochMs(expected)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "60 0 0 * * *; the second field cannot have \"60\"",
        "1,,2 * * * *; the minute field cannot have \"\"",
        "99999999999 * * * *; the minute field",
        "*/90 * * * *; the minute field cannot have \"*/90\"",
        "*/0 * * * *; from 1 to 60",
        "0 24 * * *; the hour field cannot have \"24\"",
        "0 ? * * *; the hour field",
        "0 0 0 * *; the day of month field cannot have \"0\"",
        "0 0 32W * *; the day of month field cannot have \"32W\"",
        "0 0 L-31 * *; the day of month field",
        "0 0 * JU *; the month field cannot have \"JU\"",
        "0 0 * * 8; the weekday field cannot have \"8\"",
        "0 0 * * MON#6; the weekday field cannot have \"MON#6\"",
        "0 0 * * MON-; the weekday field",
        "0 0 0 * * * 30; the year field cannot have \"30\"",
        "0 0 0 * * * 2031-2030; the year field",
        "0 0 0 * * * 2026; the year field \"2026\" leaves no run",
        "0 0 0 29 2 * 2027; the year field",
        "0 0 30 2 *; day of month \"30\" never comes round in month \"2\"",
        "0 0 * *; needs five fields",
        "0 0 0 * * * * *; needs five fields",
        "@reboot; \"@reboot\" names no time"
      })
  void aRefusalNamesTheField(String expression, String words) {
    assertThat(CronAdvice.fault(expression, V2, NOW_MS).orElseThrow()).contains(words);
    assertThat(CronAdvice.whyFirstVersionRefuses(expression, NOW_MS)).contains(words);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "30 22 * * SUN-THU; 30 22 * * 0-4",
        "0 22-2 * NOV-FEB FRI-MON; 0 22-23,0-2 * 11-12,1-2 5-6,0-1",
        "0 0 12 * * ? *; 0 0 12 * * *",
        "@hourly; 0 * * * *",
        "30 2 * * mon-fri; 30 2 * * mon-fri",
        "0 0 L * *; 0 0 L * *"
      })
  void onlyWhatVersion1CanSayInOtherWordsIsRewritten(String expression, String expected) {
    assertThat(CronAdvice.forFirstVersion(expression, NOW_MS)).isEqualTo(expected);
  }

  @Test
  void aSearchStopsWhereItIsToldTo_soManyChangesOfTheClocksDoNotMultiplyIt() {
    LocalRuns rare = CronExpression.allIn("0 0 0 * 2 MON#5").get(0);

    assertThat(rare.nextMs(NOW_MS, NOW_MS + 1_000)).isEqualTo(NOW_MS + 1_000);
    assertThat(Instant.ofEpochMilli(next("0 0 0 * 2 MON#5", V2, NOW_MS, BERLIN)))
        .hasToString("2044-02-28T23:00:00Z");
  }

  @Test
  void cautionsAreForWhatQuartzOrSpringReadOtherwise() {
    assertThat(CronAdvice.cautions("0 0 13 * FRI")).singleElement().asString().contains(" or ");
    assertThat(CronAdvice.cautions("0 0 0 ? * 6#3")).singleElement().asString().contains("Quartz");
    assertThat(CronAdvice.cautions("0 0 0 ? * FRI#3")).isEmpty();
    assertThat(CronAdvice.cautions("0 0 * * 1-5")).isEmpty();
  }

  /** Follows both from a random time, and over the night on which the clocks go back. */
  private void assertSameRuns(String inVersion1, String inVersion2) {
    long clocksGoBackMs = Instant.parse("2027-10-31T00:59:59Z").toEpochMilli();
    for (long afterMs : List.of(NOW_MS + random.nextLong(1L << 36), clocksGoBackMs)) {
      for (int run = 0; run < 3; run++) {
        long expectedMs = Cron.accepted(inVersion1, V1).nextMs(afterMs, BERLIN);
        assertThat(Cron.accepted(inVersion2, V2).nextMs(afterMs, BERLIN))
            .as("%s, or %s, after %s", inVersion1, inVersion2, Instant.ofEpochMilli(afterMs))
            .isEqualTo(expectedMs);
        afterMs = expectedMs + random.nextInt(2) * random.nextLong(1L << 31);
      }
    }
  }

  private String withSlips(String text) {
    List<String> slips =
        List.of("", "0", "1", "7", "-", "/", ",", "*", "+", "SUN", " || 0 */2 * * *");
    StringBuilder changed = new StringBuilder(text);
    for (int left = random.nextInt(3); left > 0; left--) {
      int at = random.nextInt(changed.length() + 1);
      changed.replace(at, at + random.nextInt(2), slips.get(random.nextInt(slips.size())));
    }
    return changed.toString();
  }

  private static long next(String text, RulesVersion version, long afterMs, List<ZoneOffset> zone) {
    return Cron.accepted(text, version).nextMs(afterMs, zone);
  }

  private static long epochMs(LocalDateTime time) {
    return time.toInstant(java.time.ZoneOffset.UTC).toEpochMilli();
  }
}
