package io.muster.rules.internal.group;

import static io.muster.rules.internal.step.Outcomes.applied;

import io.muster.proto.Outcome;
import io.muster.rules.internal.refusal.Refusal;
import java.text.Normalizer;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What a member's name may be, and which names look alike. The letters are listed, and have long
 * been in Unicode, so that every Java release gives the same answers. None of them is invisible.
 */
public final class NameRules {
  private static final int MOST_CHARACTERS = 64;

  private static final String LATIN =
      "A-Za-z\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u017e\\u01a0\\u01a1\\u01af\\u01b0\\u0218-\\u021b\\u1ea0-\\u1ef9";
  private static final String GREEK = "\\u0386\\u0388-\\u038a\\u038c\\u038e-\\u03a1\\u03a3-\\u03ce";
  private static final String CYRILLIC = "\\u0400-\\u045f\\u0490\\u0491";
  private static final String HEBREW_AND_ARABIC =
      "\\u05d0-\\u05ea\\u0621-\\u063a\\u0641-\\u064a\\u067e\\u0686\\u0698\\u06a9\\u06af\\u06cc";
  private static final String DEVANAGARI_AND_THAI =
      "\\u0901-\\u0939\\u093c-\\u094d\\u0e01-\\u0e3a\\u0e40-\\u0e4e";
  private static final String KANA_HAN_AND_HANGUL =
      "\\u3005\\u3041-\\u3096\\u30a1-\\u30fa\\u30fc\\u4e00-\\u9fa5\\uac00-\\ud7a3";

  private static final String WORD =
      "[0-9"
          + LATIN
          + GREEK
          + CYRILLIC
          + HEBREW_AND_ARABIC
          + DEVANAGARI_AND_THAI
          + KANA_HAN_AND_HANGUL
          + "]+";
  private static final Pattern SEPARATOR = Pattern.compile("\\. |[ ._@'-]");
  private static final Pattern NAME =
      Pattern.compile(WORD + "(?:(?:" + SEPARATOR + ")" + WORD + ")*");
  private static final Pattern ACCENT = Pattern.compile("[\\u0300-\\u036f]");
  private static final Pattern LIKE_A_KEY = Pattern.compile("(dld-?key-?)?z6mk.*|dld-key.*");
  private static final Pattern[] ALPHABETS =
      Stream.of(LATIN, GREEK, CYRILLIC)
          .map(it -> Pattern.compile("[" + it + "]"))
          .toArray(Pattern[]::new);

  /** Pairs: a small letter, then the one that it or its capital can pass for. */
  private static final String LOOK_ALIKES =
      "0o1lilıl"
          + "łlŀlđdðdħhŧtøoĸkſf"
          + "αaβbεeζzηhιlκkμmνnοoρpτtυyχxςσ"
          + "аaвbеeѕsіlјjкkмmнhоoрpсcтtуyхxгγпπфφ"
          + "וlןlסoاlهoىيیيکك"
          + "力カ口ロ一ー二ニ工エ卜ト夕タ八ハへヘ";

  private NameRules() {}

  /** Returns a name as the rules take it, however a keyboard put its accents together. */
  public static String composed(String name) {
    return Normalizer.normalize(name.strip(), Normalizer.Form.NFC);
  }

  static Outcome check(String name) {
    if (name.length() > MOST_CHARACTERS || !NAME.matcher(name).matches()) {
      return Refusal.MEMBER_NAME_MALFORMED.of(name, MOST_CHARACTERS);
    }
    if (SEPARATOR.splitAsStream(name).anyMatch(NameRules::mixesAlphabets)) {
      return Refusal.MEMBER_NAME_MIXES_ALPHABETS.of(name);
    }
    return LIKE_A_KEY.matcher(likeness(name)).matches()
        ? Refusal.MEMBER_NAME_LIKE_A_KEY.of(name)
        : applied();
  }

  /** Returns what is left of a valid name without case, accents, and other small differences. */
  static String likeness(String name) {
    String bare = ACCENT.matcher(Normalizer.normalize(name, Normalizer.Form.NFKD)).replaceAll("");
    char[] letters =
        SEPARATOR
            .matcher(bare)
            .replaceAll("-")
            .toLowerCase(Locale.ROOT)
            .replace("ß", "ss")
            .toCharArray();
    for (int at = 0; at < letters.length; at++) {
      for (int pair = 0; pair < LOOK_ALIKES.length(); pair += 2) {
        if (letters[at] == LOOK_ALIKES.charAt(pair)) letters[at] = LOOK_ALIKES.charAt(pair + 1);
      }
    }
    return new String(letters).replace("rn", "m").replace("w", "vv");
  }

  private static boolean mixesAlphabets(String word) {
    return Stream.of(ALPHABETS).filter(alphabet -> alphabet.matcher(word).find()).count() > 1;
  }
}
