package covey.proxy.rule;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A text in which {@code ${host}} and the like stand for facts of a request. */
public final class Template {
  private static final Pattern REFERENCE = Pattern.compile("\\$\\{([^}]*)(}?)");

  /** A fact of a request. */
  public enum Variable {
    HOST,
    TARGET,
    SCHEME,
    CLIENT,
    ID
  }

  private final String written;

  /** One more than the variables, which stand between them. */
  private final List<String> texts = new ArrayList<>();

  private final List<Variable> variables = new ArrayList<>();

  /** Throws {@link IllegalArgumentException} for a variable that does not exist. */
  public Template(String text) {
    written = text;
    Matcher reference = REFERENCE.matcher(text);
    int end = 0;
    while (reference.find()) {
      if (!reference.group().matches("\\$\\{(host|target|scheme|client|id)}")) {
        throw new IllegalArgumentException(
            "'"
                + reference.group()
                + "' is not one of ${host}, ${target}, ${scheme}, ${client} and ${id}");
      }
      texts.add(text.substring(end, reference.start()));
      variables.add(Variable.valueOf(reference.group(1).toUpperCase(Locale.ROOT)));
      end = reference.end();
    }
    texts.add(text.substring(end));
  }

  public boolean isConstant() {
    return variables.isEmpty();
  }

  boolean uses(Variable variable) {
    return variables.contains(variable);
  }

  /** The same as {@link #expand}, but a target cannot turn a path into the URL of another host. */
  String expandUrl(Function<Variable, String> values) {
    String url = expand(values);
    return written.startsWith("//") ? url : url.replaceFirst("^[/\\\\]{2,}", "/");
  }

  @Override
  public String toString() {
    return written;
  }

  /** Replaces each variable once. A value is never read for further variables. */
  public String expand(Function<Variable, String> values) {
    if (isConstant()) {
      return written;
    }
    StringBuilder result = new StringBuilder(texts.get(0));
    for (int i = 0; i < variables.size(); i++) {
      Variable variable = variables.get(i);
      String value = values.apply(variable);
      for (int at = 0; at < value.length(); at++) {
        char c = value.charAt(at);
        result.append(isSafe(variable, c) ? c : "%%%02X".formatted(c & 0xFF));
      }
      result.append(texts.get(i + 1));
    }
    return result.toString();
  }

  /** No value can end a field, and a host cannot end the authority of a URL. */
  private static boolean isSafe(Variable variable, char c) {
    boolean visible = c > ' ' && c < 0x7F;
    return visible
        && (variable != Variable.HOST || Character.isLetterOrDigit(c) || "._~-:[]".indexOf(c) >= 0);
  }
}
