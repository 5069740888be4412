package covey.cluster.purge;

import covey.cache.PublicApi;
import java.util.List;

/**
 * The names of the members that have confirmed a purge, and of those that have not in time. The
 * latter apply it when they are heard from again.
 */
@PublicApi
public record PurgeResult(List<String> applied, List<String> missing) {}
