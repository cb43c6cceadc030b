/** Job logs, which lie in the rules' store but outside the audit chain and the root hash. */
@NullMarked
package io.muster.processors.internal.log;

import org.jspecify.annotations.NullMarked;
