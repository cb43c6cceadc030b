package io.muster.rules.internal.ucan;

import static io.muster.rules.internal.ucan.BadTokenException.Fault.INCORRECT_TYPE;
import static io.muster.rules.internal.ucan.BadTokenException.Fault.MISSING_FIELD;

import com.fasterxml.jackson.databind.JsonNode;
import io.muster.ops.internal.crypto.Did;
import io.muster.rules.internal.refusal.Refusal;
import java.util.function.Predicate;

/** The fields of one JSON object in a token, each read with the form that it must have. */
record TokenFields(JsonNode object) {
  JsonNode required(String name, Predicate<JsonNode> form, String formName)
      throws BadTokenException {
    if (!object.has(name)) {
      throw new BadTokenException(MISSING_FIELD, Refusal.TOKEN_FIELD_MISSING.of(name));
    }
    return optional(name, form, formName);
  }

  /** Returns the field, or a missing node if it is absent. */
  JsonNode optional(String name, Predicate<JsonNode> form, String formName)
      throws BadTokenException {
    JsonNode value = object.path(name);
    if (!value.isMissingNode() && !form.test(value)) {
      throw new BadTokenException(INCORRECT_TYPE, Refusal.TOKEN_FIELD_MISTYPED.of(name, formName));
    }
    return value;
  }

  String text(String name, Predicate<String> form, String formName) throws BadTokenException {
    return required(name, value -> value.isTextual() && form.test(value.asText()), formName)
        .asText();
  }

  String did(String name) throws BadTokenException {
    return text(name, Did::isValid, "an Ed25519 did:key");
  }
}
