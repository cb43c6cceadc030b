package io.muster.checkers.internal.simulation;

/** Actions, in the notation of scenario files, and the name of the key that signs them. */
record Request(String author, String actions) {}
