package covey.proxy.compress;

import covey.cache.message.Headers;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a client's {@code Accept-Encoding} asks for (RFC 9110 section 12.5.3).
 *
 * @param ranked the codings that it takes and this node can make, best first
 * @param acceptable all that it takes
 */
record AcceptEncoding(String field, List<Coding> ranked, Set<Coding> acceptable) {
  static final String NAME = "Accept-Encoding";

  private static final Pattern WEIGHT = Pattern.compile("(?i)q\\s*=\\s*(\\d?\\.\\d{1,9}|\\d\\.?)");

  /** Less than any two weights differ by. */
  private static final double LITTLE = 1e-10;

  /** A client without the field may be sent any coding, but in practice reads none. */
  static AcceptEncoding parse(String field, Set<Coding> available) {
    Map<Coding, Double> weights = new EnumMap<>(Coding.class);
    Double others = null;
    for (String member : Headers.split(field)) {
      String[] parts = member.split(";", 2);
      double weight = parts.length == 1 ? 1 : weight(parts[1]);
      Coding coding = Coding.named(parts[0]);
      if (coding != null) {
        weights.merge(coding, weight, Math::min);
      } else if (parts[0].trim().equals("*")) {
        others = weight;
      }
    }
    if (others != null) {
      // A client that says "*" has most likely been tried with gzip.
      weights.putIfAbsent(Coding.BR, others - 2 * LITTLE);
      weights.putIfAbsent(Coding.ZSTD, others - 2 * LITTLE);
      weights.putIfAbsent(Coding.GZIP, others - LITTLE);
    }
    weights.putIfAbsent(Coding.IDENTITY, others == null ? LITTLE : others - 3 * LITTLE);
    weights.values().removeIf(weight -> weight <= 0);
    List<Coding> ranked =
        weights.entrySet().stream()
            .sorted(Map.Entry.comparingByValue(Comparator.reverseOrder()))
            .map(Map.Entry::getKey)
            .filter(available::contains)
            .toList();
    return new AcceptEncoding(field, ranked, weights.keySet());
  }

  /** A weight that cannot be read refuses its coding. */
  private static double weight(String parameter) {
    Matcher weight = WEIGHT.matcher(parameter.trim());
    return weight.matches() ? Math.min(1, Double.parseDouble(weight.group(1))) : 0;
  }

  boolean allows(Coding coding) {
    return acceptable.contains(coding);
  }

  /** Plain, if it takes nothing that this node has. */
  Coding best() {
    return ranked.isEmpty() ? Coding.IDENTITY : ranked.get(0);
  }

  /** The best that can be made of a body without compressing it. */
  Coding withoutCompressing(Coding source) {
    for (Coding coding : ranked) {
      if (coding == source || coding == Coding.IDENTITY) {
        return coding;
      }
    }
    return Coding.IDENTITY;
  }
}
