package covey.proxy.rule;

import static java.util.Objects.requireNonNull;

import covey.cache.http.Credentials;
import covey.cache.message.Headers;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReferenceArray;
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

  /** The lines that no later edit removes. */
  private final List<Edit> added = new ArrayList<>();

  private final boolean constant;
  private final Set<String> replaced;

  /**
   * A hot object has the same fields for every hit, and their encoded form is kept with the
   * instance. So the edited instance must stay the same too. Threads may race here. A head may be
   * large, so nothing is kept alive.
   */
  private final AtomicReferenceArray<@Nullable WeakReference<Result>> recent =
      new AtomicReferenceArray<>(SLOTS);

  public HeaderEdits(List<Edit> edits) {
    this.edits = List.copyOf(edits);
    for (Edit edit : edits) {
      added.removeIf(earlier -> edit.removes() && earlier.name().equalsIgnoreCase(edit.name()));
      if (edit.value() != null) {
        added.add(edit);
      }
    }
    replaced =
        Headers.names(edits.stream().filter(Edit::removes).map(Edit::name).toArray(String[]::new));
    constant = edits.stream().allMatch(edit -> edit.value() == null || edit.value().isConstant());
  }

  /** The names of the fields that are removed or set. */
  public Set<String> replaced() {
    return replaced;
  }

  public List<Edit> edits() {
    return edits;
  }

  /**
   * What must be in the key, for edits of a request: a host or a scheme that the origin is told,
   * and the edits themselves if only some requests for a URL get them.
   */
  public List<Template> keyParts(boolean forSomeRequests) {
    List<Template> parts = new ArrayList<>();
    for (Edit edit : edits) {
      Template value = edit.value();
      if (forSomeRequests) {
        parts.add(new Template(edit.name() + " " + String.valueOf(value).replace('$', ' ')));
      }
      for (Template.Variable told : List.of(Template.Variable.HOST, Template.Variable.SCHEME)) {
        if (value != null && value.uses(told)) {
          parts.add(new Template("${" + told.name().toLowerCase(Locale.ROOT) + "}"));
        }
      }
    }
    return parts;
  }

  HeaderEdits then(HeaderEdits later) {
    return new HeaderEdits(Stream.concat(edits.stream(), later.edits.stream()).toList());
  }

  /** The same as {@link #apply}, for fields that will be seen again. */
  @SuppressWarnings("ReferenceEquality")
  public Headers applyToStored(Headers fields, Function<Template.Variable, String> values) {
    int slot = System.identityHashCode(fields) & (SLOTS - 1);
    WeakReference<Result> kept = recent.get(slot);
    Result known = kept == null ? null : kept.get();
    if (known != null && known.before() == fields) {
      return known.after();
    }
    Headers edited = apply(fields, values);
    if (constant) {
      recent.lazySet(slot, new WeakReference<>(new Result(fields, edited)));
    }
    return edited;
  }

  public Headers apply(Headers fields, Function<Template.Variable, String> values) {
    Headers.Builder result = new Headers.Builder(fields.size() + added.size());
    for (int i = 0; i < fields.size(); i++) {
      if (!isReplaced(fields.name(i))) {
        result.add(fields.name(i), fields.value(i));
      }
    }
    for (Edit edit : added) {
      result.add(edit.name(), requireNonNull(edit.value()).expand(values));
    }
    return result.build();
  }

  /** Names of other lengths are told apart at once, so for a few this beats the set. */
  private boolean isReplaced(String name) {
    for (int i = 0; i < edits.size(); i++) {
      if (edits.get(i).removes() && edits.get(i).name().equalsIgnoreCase(name)) {
        return true;
      }
    }
    return false;
  }

  /**
   * A request as the cache is to see it, so that {@code Vary} works. A credential that a rule sets
   * is the operator's and not the client's, so the cache sees none.
   */
  public Headers applyForCache(Headers request, Function<Template.Variable, String> values) {
    Headers result = apply(request, values);
    for (Edit edit : edits) {
      if (Credentials.isField(edit.name()) || edit.name().equalsIgnoreCase("Host")) {
        result = result.without(edit.name());
      }
    }
    return result;
  }
}
