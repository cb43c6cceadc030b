/** Which jobs a query asks for, and what they add up to. The service and replicas share it. */
@NullMarked
package io.muster.rules.internal.listing;

import org.jspecify.annotations.NullMarked;
