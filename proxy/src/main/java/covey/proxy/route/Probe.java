package covey.proxy.route;

import covey.cache.message.Headers;
import java.time.Duration;

/** The health check of one origin: a GET that is repeated at an interval. */
public record Probe(OriginTarget target, Headers headers, Duration interval, Health health) {}
