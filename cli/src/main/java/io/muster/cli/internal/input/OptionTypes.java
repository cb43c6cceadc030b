package io.muster.cli.internal.input;

import io.muster.ops.internal.text.Amounts;
import io.muster.ops.internal.text.Keywords;
import io.muster.ops.internal.text.Text;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import picocli.CommandLine;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** How the value of every option is read, by the type of its field. */
public final class OptionTypes {
  private OptionTypes() {}

  /** For an option that takes a size, such as {@code 64KiB}. */
  public static final class Size implements ITypeConverter<Integer> {
    @Override
    public Integer convert(String text) {
      return Amounts.bytes(text)
          .filter(OptionTypes::fitsAnInt)
          .map(Long::intValue)
          .orElseThrow(() -> not(text, "a size below 2GiB, such as 4096 or 64KiB"));
    }
  }

  public static CommandLine register(CommandLine command) {
    return command
        .setCaseInsensitiveEnumValuesAllowed(true)
        .registerConverter(Duration.class, Times::parseDuration)
        .registerConverter(Instant.class, Times::parseInstant)
        .registerConverter(ZoneId.class, Times::parseZone)
        .registerConverter(int.class, OptionTypes::integer)
        .registerConverter(Integer.class, OptionTypes::integer)
        .registerConverter(long.class, OptionTypes::wholeNumber)
        .registerConverter(Long.class, OptionTypes::wholeNumber)
        .registerConverter(boolean.class, OptionTypes::yesOrNo)
        .registerConverter(Boolean.class, OptionTypes::yesOrNo);
  }

  static int integer(String text) {
    long number = wholeNumber(text);
    if (fitsAnInt(number)) return (int) number;
    throw not(text, "a whole number from " + Integer.MIN_VALUE + " to " + Integer.MAX_VALUE);
  }

  private static long wholeNumber(String text) {
    return Amounts.wholeNumber(text)
        .orElseThrow(() -> not(text, "a whole number such as 5 or 1000"));
  }

  private static boolean yesOrNo(String text) {
    return !text.isEmpty() && Keywords.yesOrNo(text).orElseThrow(() -> not(text, "true or false"));
  }

  private static boolean fitsAnInt(long number) {
    return number == (int) number;
  }

  private static TypeConversionException not(String text, String expected) {
    return new TypeConversionException(Text.quoted(text) + " is not " + expected);
  }
}
