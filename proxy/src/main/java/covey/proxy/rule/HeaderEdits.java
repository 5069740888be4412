package covey.proxy.rule;

import covey.cache.message.Headers;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Changes to a message's fields, which are made in order. */
public final class HeaderEdits {
  private static final int SLOTS = 256;

  /**
   * One change.
   *
   * @param removes whether the lines of this name go first
   * @param value of a line to add, if there is one
   */
  public record Edit(String name, boolean removes, @Nullable Template value) {}

  private record Result(Headers before, Headers after) {}

  private final List<Edit> edits;
  private final boolean constant;

  /**
   * A hot object has the same fields for every hit, and their encoded form is kept with the
   * instance. So the edited instance must stay the same too. Threads may race here.
   */
  private final @Nullable Result[] recent = new Result[SLOTS];

  public HeaderEdits(List<Edit> edits) {
    this.edits = List.copyOf(edits);
    constant = edits.stream().allMatch(edit -> edit.value() == null || edit.value().isConstant());
  }

  public List<Edit> edits() {
    return edits;
  }

  HeaderEdits then(HeaderEdits later) {
    return new HeaderEdits(Stream.concat(edits.stream(), later.edits.stream()).toList());
  }

  /** The same as {@link #apply}, for fields that will be seen again. */
  @SuppressWarnings("ReferenceEquality")
  public Headers applyToStored(Headers fields, Function<Template.Variable, String> values) {
    int slot = System.identityHashCode(fields) & (SLOTS - 1);
    Result known = recent[slot];
    if (known != null && known.before() == fields) {
      return known.after();
    }
    Headers edited = apply(fields, values);
    if (constant) {
      recent[slot] = new Result(fields, edited);
    }
    return edited;
  }

  public Headers apply(Headers fields, Function<Template.Variable, String> values) {
    Headers result = fields;
    for (Edit edit : edits) {
      result = edit.removes() ? result.without(edit.name()) : result;
      if (edit.value() != null) {
        result = result.plus(Headers.of(edit.name(), edit.value().expand(values)));
      }
    }
    return result;
  }
}
