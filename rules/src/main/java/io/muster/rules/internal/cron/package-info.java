/** Reading cron expressions, and finding their next runs. */
@NullMarked
package io.muster.rules.internal.cron;

import org.jspecify.annotations.NullMarked;
