package covey.tests;

import static java.util.stream.Collectors.joining;

import covey.cache.ByteSize;
import covey.cache.replace.Replacement;
import covey.cluster.Content;
import covey.cluster.Contents;
import covey.cluster.CooperativeCache;
import covey.cluster.Lookup;
import covey.cluster.NodeSettings;
import covey.cluster.disk.DiskSettings;
import covey.cluster.group.Member;
import covey.cluster.purge.PurgeResult;
import covey.cluster.transport.Discovery;
import covey.cluster.transport.GroupSettings;
import covey.cluster.transport.NodeId;
import covey.cluster.transport.Secrets;
import covey.redirect.client.CoveyClient;
import covey.redirect.client.Download;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The signatures of the public Java API. Run on a release's jars, it prints that release's. */
final class ReleasedApi {
  private static final List<Class<?>> TYPES =
      Stream.of(
              ByteSize.class,
              Content.class,
              Contents.class,
              CooperativeCache.class,
              CoveyClient.class,
              Discovery.class,
              DiskSettings.class,
              Download.class,
              GroupSettings.class,
              Lookup.class,
              Member.class,
              NodeId.class,
              NodeSettings.class,
              PurgeResult.class,
              Replacement.class,
              Secrets.class)
          .flatMap(type -> Stream.concat(Stream.of(type), Arrays.stream(type.getClasses())))
          .filter(type -> type.getName().startsWith("covey."))
          .filter(type -> Modifier.isPublic(type.getModifiers()))
          .toList();

  private static final Pattern OWN_TYPE = Pattern.compile("covey\\.[\\w.$]+");

  private ReleasedApi() {}

  public static void main(String[] arguments) {
    signatures().forEach(System.out::println);
  }

  /** What names any other type of Covey's is public only for Covey's own modules. */
  static List<String> signatures() {
    List<String> names = TYPES.stream().map(Class::getName).toList();
    return TYPES.stream()
        .flatMap(type -> of(type).map(line -> type.getName() + " " + line))
        .filter(line -> OWN_TYPE.matcher(line).results().allMatch(n -> names.contains(n.group())))
        .distinct()
        .sorted()
        .toList();
  }

  private static Stream<String> of(Class<?> type) {
    return Stream.of(
            Stream.of(kind(type)),
            Stream.concat(
                    Stream.of(type.getGenericSuperclass()),
                    Arrays.stream(type.getGenericInterfaces()))
                .filter(Objects::nonNull)
                .map(parent -> "is a " + parent.getTypeName()),
            Arrays.stream(type.getFields())
                .map(
                    field -> typed(field.getModifiers(), field.getGenericType()) + field.getName()),
            Arrays.stream(type.getConstructors()).map(constructor -> "new" + call(constructor)),
            Arrays.stream(type.getMethods())
                .filter(method -> !method.isSynthetic())
                .filter(method -> method.getDeclaringClass().getName().startsWith("covey."))
                .map(
                    method ->
                        typed(method.getModifiers(), method.getGenericReturnType())
                            + method.getName()
                            + call(method)))
        .flatMap(lines -> lines);
  }

  /** One more abstract method would break every program that implements an interface. */
  private static String kind(Class<?> type) {
    if (!type.isInterface() || type.isSealed()) {
      return type.isInterface() ? "interface" : "class";
    }
    return Arrays.stream(type.getMethods())
        .filter(method -> Modifier.isAbstract(method.getModifiers()))
        .map(Method::getName)
        .sorted()
        .collect(joining(", ", "interface to implement with {", "}"));
  }

  private static String typed(int modifiers, Type type) {
    return (Modifier.isStatic(modifiers) ? "static " : "") + type.getTypeName() + " ";
  }

  private static String call(Executable member) {
    String thrown = names(member.getGenericExceptionTypes());
    return "(%s%s)%s"
        .formatted(
            names(member.getGenericParameterTypes()),
            member.isVarArgs() ? "..." : "",
            thrown.isEmpty() ? "" : " throws " + thrown);
  }

  private static String names(Type[] types) {
    return Arrays.stream(types).map(Type::getTypeName).collect(joining(", "));
  }
}
