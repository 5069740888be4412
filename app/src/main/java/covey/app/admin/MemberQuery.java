package covey.app.admin;

import covey.cluster.CooperativeCache;
import covey.cluster.group.Member;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;

/** Something that every member is asked about a text, and answers with JSON. */
record MemberQuery<T>(
    String topic,
    Class<T> type,
    BiFunction<CooperativeCache, String, CompletableFuture<T>> answerer) {

  /** The answers by member's name, and the names of those that gave none in time. */
  record Answers<T>(Map<String, T> given, List<String> missing) {}

  void answerOn(CooperativeCache cache, Executor threads) {
    cache
        .surveys()
        .answer(topic, about -> answerer.apply(cache, about).thenApplyAsync(Json::write, threads));
  }

  CompletableFuture<Answers<T>> ask(Call call, String about) {
    CooperativeCache cache = call.node().cache();
    List<Member> asked =
        cache.members().stream().filter(member -> member.role() == Member.Role.CACHE).toList();
    return cache
        .surveys()
        .ask(topic, about)
        .thenApplyAsync(votes -> collect(asked, votes), call.threads());
  }

  private Answers<T> collect(List<Member> asked, Map<Member, String> votes) {
    Map<String, T> given = new LinkedHashMap<>();
    List<String> missing = new ArrayList<>();
    for (Member member : asked) {
      try {
        byte[] json = votes.getOrDefault(member, "").getBytes(StandardCharsets.UTF_8);
        given.put(member.name(), Json.read(json, type));
      } catch (IOException silentOrUnreadable) {
        missing.add(member.name());
      }
    }
    return new Answers<>(given, missing);
  }
}
