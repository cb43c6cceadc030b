/** Capabilities and delegations as they are typed and shown. */
@NullMarked
package io.muster.cli.internal.rights;

import org.jspecify.annotations.NullMarked;
