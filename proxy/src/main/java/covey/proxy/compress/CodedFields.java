package covey.proxy.compress;

import covey.cache.message.Headers;
import java.util.List;
import java.util.Set;

/** The fields of a response whose coding a node has chosen. */
final class CodedFields {
  private static final Set<String> OF_THE_BYTES =
      Headers.names("Content-Encoding", "Content-MD5", "Content-Digest", "Repr-Digest", "Digest");

  private CodedFields() {}

  /** For a body that stays as it is, although another client's may not. */
  static Headers varying(Headers fields) {
    List<String> names = fields.list("Vary");
    if (names.contains("*") || names.stream().anyMatch(AcceptEncoding.NAME::equalsIgnoreCase)) {
      return fields;
    }
    return fields.with(
        "Vary",
        names.isEmpty()
            ? AcceptEncoding.NAME
            : String.join(", ", names) + ", " + AcceptEncoding.NAME);
  }

  /** For a body that is changed to this coding. */
  static Headers of(Headers fields, Coding coding) {
    Headers coded = ofNotModified(fields, coding);
    return coding == Coding.IDENTITY ? coded : coded.with("Content-Encoding", coding.token);
  }

  /** For a 304 in place of such a body. */
  static Headers ofNotModified(Headers fields, Coding coding) {
    Headers coded = withoutDigests(varying(fields));
    String tag = fields.first("ETag");
    coded = tag == null ? coded : coded.with("ETag", CodedTags.of(tag, coding));
    return coding == Coding.IDENTITY ? coded : coded.without("Accept-Ranges");
  }

  /** Leaves out what was true only of the bytes that came. */
  static Headers withoutDigests(Headers fields) {
    return fields.only(name -> !OF_THE_BYTES.contains(name));
  }
}
