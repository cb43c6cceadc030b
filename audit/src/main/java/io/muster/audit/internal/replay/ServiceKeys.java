package io.muster.audit.internal.replay;

import io.muster.audit.internal.file.BadLogException;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The keys that a replay accepts as the service's, and those that it has met in that role. */
public final class ServiceKeys {
  private static final int MAX_KEYS = 10_000;

  private final Set<String> trusted;
  private final Set<String> met = new LinkedHashSet<>();

  /** With no trusted key, whichever keys the log names are accepted. */
  public ServiceKeys(Collection<String> trustedDids) {
    this.trusted = Set.copyOf(trustedDids);
  }

  public boolean arePinned() {
    return !trusted.isEmpty();
  }

  /** Returns the keys that have signed a checkpoint or acted as the service, oldest first. */
  public List<String> met() {
    return List.copyOf(met);
  }

  void admit(String did, long sequence, String role) throws BadLogException {
    if (arePinned() && !trusted.contains(did)) {
      throw new BadLogException(
          BadLogException.Fault.UNTRUSTED_KEY,
          sequence,
          role + " " + did + ", which is not a trusted service key; trust it if it is one");
    }
    if (met.add(did) && met.size() > MAX_KEYS) {
      throw new BadLogException(sequence, "the log names more than " + MAX_KEYS + " service keys");
    }
  }
}
