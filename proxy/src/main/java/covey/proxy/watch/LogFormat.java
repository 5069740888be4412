package covey.proxy.watch;

import covey.cache.message.Outcome;
import covey.cache.message.Reason;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.Locale;

/** How a visit is written: as one line of printable ASCII, whatever the client or origin sent. */
public enum LogFormat {
  COMBINED,
  SQUID,
  JSON;

  private static final int LONGEST_URL = 8192;
  private static final int LONGEST_TEXT = 512;
  private static final HexFormat HEX = HexFormat.of().withUpperCase();
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("dd/MMM/yyyy:HH:mm:ss Z", Locale.ENGLISH)
          .withZone(ZoneOffset.UTC);

  public String line(Visit visit) {
    return switch (this) {
      case COMBINED -> combined(visit);
      case SQUID -> squid(visit);
      case JSON -> json(visit);
    };
  }

  private static String combined(Visit visit) {
    return word(visit.client())
        + " - - ["
        + TIME.format(visit.ended())
        + "] \""
        + word(visit.method())
        + " "
        + url(visit.url())
        + " "
        + word(visit.protocol())
        + "\" "
        + visit.status()
        + " "
        + visit.bytes()
        + " \""
        + url(visit.referer())
        + "\" \""
        + escaped(visit.agent(), LONGEST_TEXT, ' ')
        + "\"";
  }

  private static String squid(Visit visit) {
    Outcome outcome = visit.outcome();
    String hierarchy = "HIER_NONE/-";
    if (outcome != null && outcome.peer() != null) {
      hierarchy = "SIBLING_HIT/" + word(outcome.peer());
    } else if (outcome != null && outcome.reason() != null) {
      hierarchy = "HIER_DIRECT/-";
    }
    return String.format(
        Locale.ROOT,
        "%d.%03d %6d %s %s/%03d %d %s %s - %s %s",
        visit.ended().getEpochSecond(),
        visit.ended().toEpochMilli() % 1000,
        visit.micros() / 1000,
        word(visit.client()),
        squidResult(visit),
        visit.status(),
        visit.bytes(),
        word(visit.method()),
        url(visit.url()),
        hierarchy,
        word(visit.type().split(";", 2)[0].strip()));
  }

  private static String squidResult(Visit visit) {
    Outcome outcome = visit.outcome();
    if (outcome == null) {
      return switch (visit.status()) {
        case 403, 407 -> "TCP_DENIED";
        case 101, 200 -> visit.method().equals("PURGE") ? "NONE" : "TCP_TUNNEL";
        default -> "NONE";
      };
    }
    if (outcome.reason() == Reason.STALE && outcome.originStatus() == 304) {
      return "TCP_REFRESH_UNMODIFIED";
    }
    return outcome.reason() == null ? "TCP_HIT" : "TCP_MISS";
  }

  private static String json(Visit visit) {
    StringBuilder line = new StringBuilder(400);
    line.append("{\"time\":\"").append(visit.ended()).append('"');
    member(line, "client", word(visit.client()));
    member(line, "method", word(visit.method()));
    member(line, "url", url(visit.url()));
    member(line, "protocol", word(visit.protocol()));
    line.append(",\"status\":").append(visit.status()).append(",\"bytes\":").append(visit.bytes());
    line.append(",\"micros\":").append(visit.micros());
    Outcome outcome = visit.outcome();
    if (outcome != null) {
      member(line, "source", outcome.source().name().toLowerCase(Locale.ROOT));
      if (outcome.reason() != null) {
        member(line, "reason", outcome.reason().label());
      }
      if (outcome.peer() != null) {
        member(line, "peer", word(outcome.peer()));
      }
    }
    member(line, "type", escaped(visit.type(), LONGEST_TEXT, ' '));
    member(line, "referer", url(visit.referer()));
    member(line, "agent", escaped(visit.agent(), LONGEST_TEXT, ' '));
    return line.append('}').toString();
  }

  private static void member(StringBuilder line, String name, String escaped) {
    line.append(",\"").append(name).append("\":\"").append(escaped).append('"');
  }

  private static String url(String url) {
    return escaped(Redaction.of(url), LONGEST_URL, '!');
  }

  private static String word(String text) {
    return escaped(text, LONGEST_TEXT, '!');
  }

  /** Percent-encodes whatever could end a field in any of the formats. */
  private static String escaped(String text, int longest, char lowest) {
    StringBuilder out = new StringBuilder();
    for (int i = 0; i < text.length() && out.length() < longest; i++) {
      char c = text.charAt(i);
      if (c >= lowest && c <= '~' && c != '"' && c != '\\') {
        out.append(c);
      } else {
        out.append('%').append(HEX.toHexDigits((byte) (c > 0xFF ? '?' : c)));
      }
    }
    return out.isEmpty() ? "-" : out.toString();
  }
}
