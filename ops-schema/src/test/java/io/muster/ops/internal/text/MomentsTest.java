package io.muster.ops.internal.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MomentsTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "2030-01-31T08:00Z",
        "2030-01-31 09:00:00+01:00",
        "2030-01-31 09:00 +01:00",
        "2030-01-31t08:00:00z",
        "2030-01-31T09:00:00+0100",
        "2030-01-31 09:00:00.000000+01",
        "2030-01-31 08:00:00,000 UTC",
        " 2030-01-31 8:00 gmt ",
        "2030/1/31 3:00 AM -05:00",
        "2030-01-31 1:30pm UTC+5:30",
        "2030-01-31 09:00 europe/berlin",
        "2030-01-31T09:00+01:00[Europe/Berlin]",
        "2030-01-31 09:00:00 +0100 CET",
        "20300131T080000Z",
        "Thu, 31 Jan 2030 09:00:00 +0100",
        "Thu Jan 31 08:00:00 UTC 2030",
        "31.01.2030 09:00 +01:00",
        "1/31/2030 8:00 AM UTC",
        "31/01/2030 08:00:00Z",
        "31 Jan 2030 08:00Z",
        "31-JAN-2030 08:00Z",
        "January 31, 2030, 8am UTC",
        "1896076800",
        "@1896076800",
        "1896076800000"
      })
  void readsWhatPeopleAndProgramsWrite(String typed) {
    assertThat(Moments.parse(typed)).isEqualTo("2030-01-31T08:00:00Z");
  }

  @ParameterizedTest
  @CsvSource({
    "2030-01-31 09:00, no offset",
    "2030-01-31, no offset",
    "2030-01-31 09:00 CST, Europe/Berlin",
    "01/02/2030 09:00Z, year first",
    "31/01/30 09:00Z, year first",
    "2030-01-31-09:00, year first",
    "31 Foo 2030 09:00Z, year first",
    "2030-02-30 09:00Z, year first",
    "2030-01-31 13:00 pm Z, year first",
    "2030-03-31 02:30 Europe/Berlin, clocks",
    "2030-10-27 02:30 Europe/Berlin, clocks"
  })
  void refusesWhatIsInDoubt(String typed, String advice) {
    assertThatThrownBy(() -> Moments.parse(typed))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContainingAll(typed, advice);
  }
}
