package covey.cache.http;

import covey.cache.message.Response;

/**
 * What tells whether two bodies of one variant are the same bytes (RFC 9111 section 3.4).
 *
 * @param validator the strong validator with the content coding; empty if there is none
 */
public record RepresentationId(long version, String validator, long length) {
  public boolean isSameAs(RepresentationId other) {
    boolean lengthsAgree =
        length == other.length
            || length == Response.UNKNOWN_LENGTH
            || other.length == Response.UNKNOWN_LENGTH;
    return version == other.version
        || (!validator.isEmpty() && validator.equals(other.validator) && lengthsAgree);
  }
}
