/** Runs jobs' and tasks' shell commands, each in a process group of its own. */
@NullMarked
package io.muster.runners.internal.shell;

import org.jspecify.annotations.NullMarked;
