package covey.replay.log;

import java.time.Instant;

/**
 * One line of an access log.
 *
 * @param url a path or an absolute URL as logged, with all but visible ASCII percent-encoded
 * @param size the logged bytes; 0 if there were none
 */
public record LogEntry(
    String client, Instant time, String method, String url, int status, long size) {}
