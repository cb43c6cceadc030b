package io.muster.rules.internal.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.proto.Action;
import io.muster.proto.Capability;
import io.muster.proto.GraphEdge;
import io.muster.proto.GraphTask;
import io.muster.proto.Rate;
import io.muster.rules.internal.ZoneOffsets;
import io.muster.rules.internal.ucan.DelegationTokens;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads actions written as {@code claim_work job_id=j lease_duration_ms=5s; tick}. Names are those
 * of the schema, with dots for nested fields and commas for lists. In a value, {@code @alice} is a
 * did, {@code $t} a delegation, {@code x^300} a repetition and {@code _} in a cron field a space.
 */
public record Notation(Names names) {
  private static final Pattern DURATION = Pattern.compile("(\\d+)([smhd])");
  private static final Map<String, Long> UNIT_MS =
      Map.of("s", 1_000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);

  public List<Action> actions(String text) {
    return split(text, ";").stream().map(this::action).toList();
  }

  /** Reads a number, a duration such as {@code 5s}, or an instant. */
  public static long number(String text) {
    Matcher duration = DURATION.matcher(text);
    if (duration.matches())
      return Long.parseLong(duration.group(1)) * UNIT_MS.get(duration.group(2));
    return text.endsWith("Z") ? Instant.parse(text).toEpochMilli() : Long.parseLong(text);
  }

  /** Reads a list such as {@code claim:gpu.|cpu.,read}, or {@code all}. */
  public static List<Capability> capabilities(String text) {
    List<Capability> capabilities = new ArrayList<>();
    for (String each : split(text.equals("all") ? "read,schedule,claim,complete" : text, ",")) {
      List<String> parts = split(each, "[:|]");
      capabilities.add(
          Capability.newBuilder()
              .setAbility(Capability.Ability.valueOf(parts.get(0).toUpperCase(Locale.ROOT)))
              .addAllKindPrefixes(parts.subList(1, parts.size()))
              .build());
    }
    return capabilities;
  }

  public static List<String> split(String text, String separator) {
    return Stream.of(text.split(separator, -1))
        .map(String::strip)
        .filter(it -> !it.isEmpty())
        .toList();
  }

  private Action action(String text) {
    List<String> words = split(text, " ");
    Action.Builder action = Action.newBuilder();
    if (words.get(0).equals("unknown")) return action.build();
    FieldDescriptor field = field(action, words.get(0));
    Message.Builder body = action.newBuilderForField(field);
    for (String word : words.subList(1, words.size())) {
      String[] nameAndValue = word.split("=", 2);
      set(body, nameAndValue[0], nameAndValue[1]);
    }
    return action.setField(field, body.build()).build();
  }

  private void set(Message.Builder message, String path, String text) {
    String[] steps = path.split("\\.", 2);
    FieldDescriptor field = field(message, steps[0]);
    if (steps.length > 1) {
      set(message.getFieldBuilder(field), steps[1], text);
    } else if (field.isRepeated()) {
      list(field, text).forEach(item -> message.addRepeatedField(field, item));
    } else {
      message.setField(field, value(field, text));
    }
  }

  private List<?> list(FieldDescriptor field, String text) {
    List<String> items = split(text, ",");
    return switch (field.getName()) {
      case "capabilities" -> capabilities(text);
      case "tokens" -> names.chain(text.replace("$", ""));
      case "offsets" -> ZoneOffsets.of(ZoneId.of(items.get(0)), number(items.get(1)));
      case "more_rates" ->
          items.stream()
              .map(it -> split(it, "/"))
              .map(
                  it ->
                      Rate.newBuilder()
                          .setRate((int) number(it.get(0)))
                          .setPeriodMs(number(it.get(1)))
                          .build())
              .toList();
      case "tasks" ->
          items.stream()
              .map(it -> split(it, ":"))
              .map(it -> GraphTask.newBuilder().setName(it.get(0)).setKind(it.get(1)).build())
              .toList();
      case "edges" ->
          items.stream()
              .map(it -> split(it, ">"))
              .map(it -> GraphEdge.newBuilder().setFrom(it.get(0)).setTo(it.get(1)).build())
              .toList();
      default -> items.stream().map(item -> value(field, item)).toList();
    };
  }

  private Object value(FieldDescriptor field, String text) {
    return switch (field.getJavaType()) {
      case INT -> (int) number(text);
      case LONG -> number(text);
      case BOOLEAN -> Boolean.valueOf(text);
      case ENUM -> field.getEnumType().findValueByName(text);
      case STRING -> field.getName().equals("cron") ? text.replace('_', ' ') : string(text);
      case BYTE_STRING -> {
        byte[] bytes = string(text).getBytes(UTF_8);
        yield ByteString.copyFrom(field.getName().equals("hash") ? Sha256.of(bytes) : bytes);
      }
      default -> throw new IllegalArgumentException(field.getName() + " needs a dot and a field");
    };
  }

  private String string(String text) {
    if (text.startsWith("@")) return names.did(text.substring(1));
    if (text.startsWith("$")) return DelegationTokens.id(names.chain(text.substring(1)).get(0));
    String[] repeated = text.split("\\^", 2);
    return repeated.length == 1 ? text : repeated[0].repeat(Integer.parseInt(repeated[1]));
  }

  private static FieldDescriptor field(Message.Builder message, String name) {
    return requireNonNull(message.getDescriptorForType().findFieldByName(name), name);
  }
}
