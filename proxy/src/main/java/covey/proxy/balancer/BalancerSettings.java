package covey.proxy.balancer;

import covey.redirect.allocation.Allocation;
import covey.redirect.allocation.Granularity;
import covey.redirect.allocation.RequestCounts;

/**
 * How a router shares requests out.
 *
 * @param mostInFlight the requests that one node is given at a time
 * @param traffic what is known of the traffic; the router takes it over
 */
public record BalancerSettings(
    Allocation allocation, Granularity granularity, int mostInFlight, RequestCounts traffic) {}
