package covey.proxy.router;

import covey.redirect.allocation.Allocation;
import covey.redirect.allocation.Grain;
import covey.redirect.allocation.Traffic;

/**
 * How a router shares requests out.
 *
 * @param mostInFlight the requests that one node is given at a time
 * @param traffic what is known of the traffic; the router takes it over
 */
public record Sharing(Allocation allocation, Grain grain, int mostInFlight, Traffic traffic) {}
