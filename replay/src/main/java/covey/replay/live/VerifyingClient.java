package covey.replay.live;

import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** Asks for one body at a time, and compares it with what the origin has. */
final class VerifyingClient {
  private static final int PATIENCE_MILLIS = 60_000;
  private static final Pattern ONE_CACHE_THAT_HIT = Pattern.compile("[^,]*; *hit *(;[^,]*)?");

  private final byte[] got = new byte[32 * 1024];
  private final byte[] expected = new byte[got.length];

  /**
   * Returns whether Cache-Status tells of a local hit. Anything but the whole body is a failure.
   */
  boolean fetch(URI url, Proxy proxy, long size) throws IOException {
    HttpURLConnection exchange = (HttpURLConnection) url.toURL().openConnection(proxy);
    exchange.setConnectTimeout(PATIENCE_MILLIS);
    exchange.setReadTimeout(PATIENCE_MILLIS);
    exchange.setInstanceFollowRedirects(false);
    if (exchange.getResponseCode() != HttpURLConnection.HTTP_OK) {
      throw new IOException("status " + exchange.getResponseCode() + " instead of 200");
    }
    try (InputStream body = exchange.getInputStream()) {
      check(body, new GeneratedBody(url.getRawPath()), size);
    }
    List<String> caches = new ArrayList<>();
    for (int i = 1; exchange.getHeaderFieldKey(i) != null; i++) {
      if (exchange.getHeaderFieldKey(i).equalsIgnoreCase("Cache-Status")) {
        caches.add(exchange.getHeaderField(i));
      }
    }
    return ONE_CACHE_THAT_HIT.matcher(String.join(",", caches)).matches();
  }

  private void check(InputStream body, GeneratedBody content, long size) throws IOException {
    long at = 0;
    for (int length = body.read(got); length >= 0; length = body.read(got)) {
      if (at + length > size) {
        throw new IOException("wrong body: more than its " + size + " bytes");
      }
      content.fill(at, expected, length);
      int differs = Arrays.mismatch(got, 0, length, expected, 0, length);
      if (differs >= 0) {
        throw new IOException("wrong body: byte " + (at + differs) + " differs");
      }
      at += length;
    }
    if (at < size) {
      throw new IOException("wrong body: " + at + " of its " + size + " bytes");
    }
  }
}
