package covey.replay.log;

/**
 * One request of a {@link Workload}.
 *
 * @param object the object's number, from 0
 * @param client a hash of the client's name or address
 * @param counted false in the first half, which only warms the caches
 */
public record LoggedRequest(int object, long client, long epochMillis, boolean counted) {}
