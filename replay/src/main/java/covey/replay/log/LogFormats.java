package covey.replay.log;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Parses lines in the Common, Combined, Squid and Covey's JSON formats. A line's characters stand
 * for bytes.
 */
final class LogFormats {
  private static final Pattern COMMON =
      Pattern.compile(
          "(?:(\\S+):\\d++ (?=\\S++ \\S++ \\S++ \\[))?(\\S++) [^\\[]*+\\[([^\\]]++)] "
              + "\"([^\"]*+.*?)\" (\\d{3}) (\\d{1,15}+|-)(?!\\S)",
          Pattern.DOTALL);
  private static final Pattern SQUID =
      Pattern.compile(
          "(\\d{9,11})\\.(\\d{3})\\s++-?\\d++\\s++(\\S++)\\s++\\w++/(\\d{3})\\s++(\\d{1,15})"
              + "\\s++(\\S++)\\s++(\\S++)");
  private static final Pattern TIME =
      Pattern.compile("(\\d\\d?/\\w{3}/\\d{4}):(\\d\\d):(\\d\\d):(\\d\\d)( [+-]\\d{4})");
  private static final DateTimeFormatter MIDNIGHT =
      DateTimeFormatter.ofPattern("d/MMM/yyyy Z HH", Locale.ENGLISH);
  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  // Parsing a date is slow, and most lines have the date of the line before.
  private String day = "";
  private Instant midnight = Instant.EPOCH;

  /** Null if the line is in none of the formats. */
  @Nullable LogEntry parse(String line) {
    if (line.startsWith("{")) {
      return json(line);
    }
    Matcher squid = SQUID.matcher(line);
    if (squid.lookingAt()) {
      return new LogEntry(
          squid.group(3),
          Instant.ofEpochMilli(Long.parseLong(squid.group(1) + squid.group(2))),
          squid.group(6),
          visible(squid.group(7)),
          Integer.parseInt(squid.group(4)),
          Long.parseLong(squid.group(5)));
    }
    Matcher common = COMMON.matcher(line);
    return common.lookingAt() ? common(common) : null;
  }

  private static @Nullable LogEntry json(String line) {
    try {
      JsonNode fields = Json.MAPPER.readTree(line);
      if (!fields.path("url").isTextual()
          || !fields.path("status").isInt()
          || !fields.path("bytes").asText().matches("\\d{1,15}")) {
        return null;
      }
      return new LogEntry(
          fields.path("client").asText(),
          Instant.parse(fields.path("time").asText()),
          fields.path("method").asText(),
          visible(fields.path("url").asText()),
          fields.path("status").intValue(),
          fields.path("bytes").asLong());
    } catch (JsonProcessingException | DateTimeException e) {
      return null;
    }
  }

  /** Loads Jackson only for a log that needs it. */
  private static final class Json {
    static final ObjectMapper MAPPER = new ObjectMapper();
  }

  private @Nullable LogEntry common(Matcher fields) {
    Instant time = time(fields.group(3));
    if (time == null) {
      return null;
    }
    String request = fields.group(4);
    int version = request.lastIndexOf(" HTTP/");
    String asked = version < 0 ? request : request.substring(0, version);
    int space = asked.indexOf(' ');
    String target = space < 0 ? "" : asked.substring(space).trim();
    String virtualHost = fields.group(1);
    return new LogEntry(
        fields.group(2),
        time,
        space < 0 ? asked : asked.substring(0, space),
        visible(
            virtualHost != null && target.startsWith("/")
                ? "http://" + virtualHost + target
                : target),
        Integer.parseInt(fields.group(5)),
        fields.group(6).equals("-") ? 0 : Long.parseLong(fields.group(6)));
  }

  private @Nullable Instant time(String text) {
    Matcher parts = TIME.matcher(text);
    if (!parts.matches()) {
      return null;
    }
    String date = parts.group(1) + parts.group(5);
    if (!date.equals(day)) {
      try {
        midnight = MIDNIGHT.parse(date + " 00", Instant::from);
      } catch (DateTimeException e) {
        return null;
      }
      day = date;
    }
    return midnight.plusSeconds(
        Long.parseLong(parts.group(2)) * 3600
            + Long.parseLong(parts.group(3)) * 60
            + Long.parseLong(parts.group(4)));
  }

  private static String visible(String url) {
    StringBuilder text = new StringBuilder(url.length());
    for (int i = 0; i < url.length(); i++) {
      char c = url.charAt(i);
      if (c > ' ' && c <= '~') {
        text.append(c);
      } else {
        text.append('%').append(HEX.toHexDigits((byte) c));
      }
    }
    return text.toString();
  }
}
