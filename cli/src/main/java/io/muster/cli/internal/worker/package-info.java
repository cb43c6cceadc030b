/** The worker commands, and the processes that run jobs' and tasks' shell commands. */
@NullMarked
package io.muster.cli.internal.worker;

import org.jspecify.annotations.NullMarked;
