package io.muster.ops.internal.text;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AmountsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1.0|1",
        "' 7 '|7",
        "010|10",
        "-2|-2",
        "1,000|1000",
        "1_000|1000",
        "1e3|1000",
        "1.2E+03|1200",
        "5,00|5",
        "1 200|1200",
        "10k|10000"
      })
  void readsAWholeNumber(String typed, long meant) {
    assertThat(Amounts.wholeNumber(typed)).contains(meant);
  }

  @ParameterizedTest
  @ValueSource(strings = {"1.5", "1,5", "1.000", "ten", "1e30", "", "1e999999999"})
  void refusesAnyOther(String typed) {
    assertThat(Amounts.wholeNumber(typed)).isEmpty();
  }
}
