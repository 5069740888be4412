package covey.tests.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * A response for the origin to give. Each method returns a changed copy.
 *
 * @param gates by the offset in the body before which each stands
 */
public record Resource(
    int status,
    List<String> fields,
    byte[] body,
    boolean isChunked,
    NavigableMap<Integer, Gate> gates) {
  static final int BEFORE_HEAD = -1;

  /** A 200 that says nothing about caching. */
  public static Resource of(byte[] body) {
    return new Resource(200, List.of(), body, false, new TreeMap<>());
  }

  public static Resource of(String text) {
    return of(text.getBytes(UTF_8));
  }

  /** Fresh for an hour, with no validator. */
  public static Resource cacheable(byte[] body) {
    return of(body).with("Cache-Control: max-age=3600");
  }

  public static Resource cacheable(String text) {
    return cacheable(text.getBytes(UTF_8));
  }

  /** Bytes that depend on the seed and never repeat, so that a misplaced block shows. */
  public static byte[] noise(String seed, int size) {
    byte[] bytes = new byte[size];
    new SplittableRandom(seed.hashCode()).nextBytes(bytes);
    return bytes;
  }

  public Resource withStatus(int other) {
    return new Resource(other, fields, body, isChunked, gates);
  }

  /** Adds fields, written as {@code "Name: value"}. */
  public Resource with(String... more) {
    return new Resource(
        status, Stream.concat(fields.stream(), Stream.of(more)).toList(), body, isChunked, gates);
  }

  /** Adds a strong validator, with which the origin also answers conditions and ranges. */
  public Resource withEtag() {
    return with(
        "ETag: \"" + Integer.toHexString(Arrays.hashCode(body)) + "\"", "Accept-Ranges: bytes");
  }

  /** Sent without a length. */
  public Resource chunked() {
    return new Resource(status, fields, body, true, gates);
  }

  /** Nothing is sent until the gate opens. */
  public Resource heldBy(Gate gate) {
    return heldAt(BEFORE_HEAD, gate);
  }

  /** The body stops short of this offset until the gate opens. */
  public Resource heldAt(int offset, Gate gate) {
    NavigableMap<Integer, Gate> more = new TreeMap<>(gates);
    more.put(offset, gate);
    return new Resource(status, fields, body, isChunked, more);
  }
}
