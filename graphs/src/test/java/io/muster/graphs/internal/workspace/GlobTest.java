package io.muster.graphs.internal.workspace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GlobTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          *.c        | a.c         | true
          *.c        | d/a.c       | false
          *.c        | .a.c        | false
          .*.c       | .a.c        | true
          **/*.c     | a.c         | true
          **/*.c     | d/e/a.c     | true
          **/*.c     | .git/a.c    | false
          d/**       | d/e/a.c     | true
          d/**       | da/a.c      | false
          d          | d/.hidden   | true
          d          | d2          | false
          .          | any/thing   | true
          a?.{c,h}   | ab.h        | true
          [a-c].txt  | d.txt       | false
          p/[id].js  | p/[id].js   | true
          {.a,*.c}   | .a          | true
          {.a,*.c}   | .b.c        | false
          {,x}{,.}a  | .a          | true
          {,x}*      | .a          | false
          {[,],.a}b  | .ab         | true
          {.,d}/a    | a           | true
          {.,d}/a    | d/a         | true
          {.,d}/a    | e/a         | false
          [^a]       | a           | false
          [[:upper:]_]b | Ab       | true
          [[:upper:]_]b | ab       | false
          """)
  void matches(String pattern, String path, boolean expected) throws WorkspaceException {
    assertThat(new Glob(pattern).matches(path)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "br/{a,{.h,b}}/* | braces cannot be nested; write {a,{b,c}} as {a,b,c}",
        "{a/b,c}         | close each { before the next /"
      })
  void saysHowToRewriteBracesThatItDoesNotTake(String pattern, String advice) {
    assertThatThrownBy(() -> new Glob(pattern)).hasMessageContaining(advice);
  }

  @ParameterizedTest
  @ValueSource(strings = {"{..,d}/a", "[[:punct:]]", "{a", "[a", "*\\"})
  void refusesWhatItWouldNotMatchAsAShellDoes(String pattern) {
    assertThatThrownBy(() -> new Glob(pattern)).isInstanceOf(WorkspaceException.class);
  }
}
