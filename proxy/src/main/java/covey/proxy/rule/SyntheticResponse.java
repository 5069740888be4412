package covey.proxy.rule;

import covey.cache.message.Headers;
import java.nio.ByteBuffer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A response that a rule makes by itself.
 *
 * @param location set for a redirect
 * @param body read-only
 */
public record SyntheticResponse(
    int status, @Nullable Template location, String type, ByteBuffer body) {

  public static SyntheticResponse redirect(int status, Template location) {
    return new SyntheticResponse(status, location, "", ByteBuffer.allocate(0));
  }

  public static SyntheticResponse of(int status, String type, byte[] body) {
    return new SyntheticResponse(status, null, type, ByteBuffer.wrap(body).asReadOnlyBuffer());
  }

  /** The fields for one request, apart from the date and the length. */
  public Headers headers(Function<Template.Variable, String> values) {
    if (location != null) {
      return Headers.of("Location", location.expandUrl(values));
    }
    // It lasts only as long as its rule, and may be for some clients alone.
    Headers headers = Headers.of("Cache-Control", "no-store");
    return body.hasRemaining() ? headers.with("Content-Type", type) : headers;
  }
}
