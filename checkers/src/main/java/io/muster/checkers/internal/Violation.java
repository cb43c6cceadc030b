package io.muster.checkers.internal;

/** A broken guarantee, with the entry that the check had reached. */
public record Violation(Guarantee guarantee, String groupId, long sequence, String detail) {}
