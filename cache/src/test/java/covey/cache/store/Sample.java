package covey.cache.store;

import covey.cache.http.Freshness;
import covey.cache.http.SelectingHeaders;
import covey.cache.http.StoredResponse;
import covey.cache.http.Variant;
import covey.cache.message.ForwardReason;
import covey.cache.message.Headers;
import covey.cache.replace.Role;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.SplittableRandom;

/** One version of an object, whose bytes follow from its version. */
record Sample(String key, StoredResponse head) {
  private static final Freshness AN_HOUR =
      new Freshness(null, 3600, -1, -1, false, false, false, false, false);

  /** An object with a strong validator, asked for at the time that is its version. */
  static Sample of(String key, long version, long length) {
    Headers headers = Headers.of("ETag", "\"" + version + "\"");
    return new Sample(
        key,
        new StoredResponse(200, headers, length, version, Variant.ANY, AN_HOUR, version, version));
  }

  static SelectingHeaders speaking(String language) {
    return SelectingHeaders.of(Headers.of("Accept-Language", language));
  }

  Sample in(String language) {
    var variant = new Variant(List.of("accept-language"), List.of(""));
    return with(
        head.headers(), variant.siblingFor(speaking(language)), head.freshness(), head.askedAt());
  }

  Sample withoutValidator() {
    return with(head.headers().without("ETag"), head.variant(), head.freshness(), head.askedAt());
  }

  Sample confirmedAt(long time, int paddingBytes) {
    Headers padded = head.headers().without("Padding").with("Padding", "x".repeat(paddingBytes));
    return with(padded, head.variant(), head.freshness(), time);
  }

  Sample refusedAt(long time) {
    return with(head.headers(), Variant.ANY, Freshness.refused(ForwardReason.BYPASS), time);
  }

  int blockCount() {
    return Blocks.countFor(head.length());
  }

  ByteBuffer block(int index) {
    var bytes = new byte[(int) Math.min(Blocks.SIZE, head.length() - Blocks.startOf(index))];
    new SplittableRandom(head.version() * 1000 + index).nextBytes(bytes);
    return ByteBuffer.wrap(bytes);
  }

  boolean put(Store store, int index, long now) {
    return store.put(key, new EncodedHead(head), index, block(index), now, Role.SOLE);
  }

  /** Puts every block, and returns the entry if there is one. */
  Entry fill(Store store, long now) {
    for (int i = 0; i < blockCount(); i++) {
      put(store, i, now);
    }
    return find(store);
  }

  Entry find(Store store) {
    return store.find(key, head.version());
  }

  private Sample with(Headers headers, Variant variant, Freshness freshness, long time) {
    return new Sample(
        key,
        new StoredResponse(
            200, headers, head.length(), head.version(), variant, freshness, time, time));
  }
}
