package covey.replay.live;

/**
 * What a replay came to. The shares are of the counted requests, from 0 to 1.
 *
 * @param requests all that were sent and checked
 * @param counted those of the second half
 * @param hits answered without the origin: local and peer together
 * @param byteHits the share of the bytes that the origin did not send
 */
public record Shares(
    long requests,
    long counted,
    double hits,
    double local,
    double peer,
    double origin,
    double byteHits) {}
