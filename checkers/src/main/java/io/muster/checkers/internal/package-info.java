/**
 * One checker for each guarantee, and one that holds each key to its rights. They read only what a
 * group published and what its clients saw, so the simulation, the fault runs and the benchmark
 * share them. Apart from the one that replays, they use no code of the rules: a mistake there must
 * not be repeated here.
 */
@NullMarked
package io.muster.checkers.internal;

import org.jspecify.annotations.NullMarked;
