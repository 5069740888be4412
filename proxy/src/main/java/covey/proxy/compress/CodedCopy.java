package covey.proxy.compress;

import covey.cache.http.Tags;
import covey.cache.message.Headers;
import covey.cache.message.KeySuffix;
import covey.cache.message.Request;
import covey.cache.message.StoredCopy;
import java.util.List;

/**
 * A stored copy in another coding, as an object of the cache.
 *
 * <p>It holds only bytes. Every request is first answered from the origin's copy, which alone
 * decides on freshness, purges and fields, and then takes its body from here. The object varies by
 * a field that is named after that copy's version. So it suits no other version, and the next one's
 * replaces it.
 *
 * @param request asks the cache for it
 * @param fields what a client is sent with it
 */
record CodedCopy(Request request, Headers fields) {
  private static final String VERSION = "covey-version-";

  static CodedCopy of(String key, StoredCopy source, Headers sourceFields, Coding coding) {
    String name = coding.token + "-" + Integer.toHexString(source.variantFingerprint());
    return new CodedCopy(
        Request.get(KeySuffix.derive(key, name)).with(Headers.of(versionField(source), "1")),
        CodedFields.of(sourceFields, coding));
  }

  /** What it is stored with. The tags let a purge free it at once. */
  static Headers storedFields(StoredCopy source) {
    Headers fields =
        Headers.of(
                "Cache-Control",
                "max-age=31536000",
                "Vary",
                versionField(source),
                "ETag",
                tag(source))
            .plus(source.headers().only("Content-Type"::equalsIgnoreCase));
    List<String> tags = Tags.of(source.headers());
    return tags.isEmpty() ? fields : fields.with("Surrogate-Key", String.join(" ", tags));
  }

  /** Weak, so that the cache never joins parts that were compressed at different times. */
  static String tag(StoredCopy source) {
    return "W/\"" + Long.toHexString(source.version()) + "\"";
  }

  private static String versionField(StoredCopy source) {
    return VERSION + Long.toHexString(source.version());
  }
}
