package io.muster.rules.internal.listing;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.FailureCause;
import io.muster.proto.Job;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ErrorCauseTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          timed out after 30s                                 | timed out after #s
          took 1.5 s, balance -12, 1,000 rows                 | took # s, balance #, # rows
          connect to 10.0.3.17:5432 refused                   | connect to # refused
          no order 3f2a9c1e-abcd-4d2e-beef-0123456789ab       | no order #
          no commit deadbeef or 9c1e77a at 0x7ffd5a           | no commit # or # at #
          charge ch_3Nf8aB2xQ for user42 declined             | charge ch_# for user# declined
          token expired at 2030-01-31T09:00:00.123Z           | token expired at #
          550 ada.l+x@example.com is unknown                  | # # is unknown
          cancelled by did:key:z6MkhaXgBZDvotDkL              | cancelled by #
          cannot open /srv/march-report.csv for acme          | cannot open /srv/#.csv for #
          S3UploadFailedError: the facade was added           | S3UploadFailedError: the facade was added
          KeyError: 'email'                                   | KeyError: 'email'
          costs $5 in C:\\tmp, or 五                           | costs $# in C:\\tmp, or 五
          ``                                                  | ``
          """)
  void numbersAndIdsAreEvenedOutAndWordsAreKept(String error, String summary) {
    assertThat(ErrorCause.of(failed("k", error)).summary()).isEqualTo(summary);
  }

  @Test
  void aTracebackIsGroupedByTheLineThatNamesTheErrorAndByKind() {
    String trace =
        "Traceback (most recent call last):\n  File \"%s\", line 3\n    go()\nKeyError: %d\n";
    ErrorCause cause = ErrorCause.of(failed("k", trace.formatted("a.py", 1)));
    assertThat(cause.summary()).isEqualTo("KeyError: #");
    assertThat(ErrorCause.of(failed("k", trace.formatted("b.py", 22))).id()).isEqualTo(cause.id());
    assertThat(ErrorCause.of(failed("m", trace.formatted("a.py", 1))).id())
        .isNotEqualTo(cause.id());
  }

  @Test
  void aLongLineIsOneCauseWhateverTheLengthOfItsIds() {
    String rest = " went wrong".repeat(30);
    assertThat(ErrorCause.of(failed("k", "order 7" + rest)))
        .isEqualTo(ErrorCause.of(failed("k", "order 7000000" + rest)));
  }

  @Test
  void aTallyKeepsAThousandCausesAndCountsTheRestTogether() {
    CauseTally tally = new CauseTally();
    for (int i = 0; i < 1_200; i++) {
      Job job = failed("kind" + i, "boom");
      tally.add(ErrorCause.of(job), job, 1);
    }
    assertThat(tally.rows())
        .hasSize(1_001)
        .endsWith(FailureCause.newBuilder().setCount(200).build());
  }

  private static Job failed(String kind, String error) {
    return Job.newBuilder()
        .setJobId("march-report")
        .setKey("acme")
        .setKind(kind)
        .setState(Job.State.FAILED)
        .setError(error)
        .build();
  }
}
