package covey.cluster.inspect;

import covey.cluster.group.GroupView;
import covey.cluster.group.Member;
import covey.cluster.group.MessageBus;
import covey.cluster.loop.Loop;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.InspectionMessages.Poll;
import covey.cluster.wire.InspectionMessages.Vote;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** Puts a question to every member that caches, this one included, and collects the answers. */
public final class ClusterQuery {
  private static final Duration TIMEOUT = Duration.ofMillis(1500);

  private record Open(
      int expected, Map<Member, String> answers, CompletableFuture<Map<Member, String>> result) {}

  private final Loop loop;
  private final MessageBus bus;
  private final GroupView view;
  private final Map<String, Function<String, CompletableFuture<String>>> topics =
      new ConcurrentHashMap<>();
  private final Map<Long, Open> open = new HashMap<>();
  private long lastId;

  public ClusterQuery(Loop loop, MessageBus bus, GroupView view) {
    this.loop = loop;
    this.bus = bus;
    this.view = view;
  }

  /** Names who answers a topic on this node. It is called on the loop, and must not block. */
  public void answer(String topic, Function<String, CompletableFuture<String>> answerer) {
    topics.put(topic, answerer);
  }

  /** The answers by member's name. A member that does not answer in time is left out. */
  public CompletableFuture<Map<Member, String>> ask(String topic, String question) {
    CompletableFuture<Map<Member, String>> result = new CompletableFuture<>();
    loop.execute(
        () -> {
          Poll poll = new Poll(++lastId, topic, question);
          Comparator<Member> byName =
              Comparator.comparing(Member::name).thenComparingLong(member -> member.id().value());
          open.put(poll.id(), new Open(view.peers().size() + 1, new TreeMap<>(byName), result));
          loop.schedule(TIMEOUT, () -> close(poll.id()));
          view.peers().forEach(peer -> bus.send(peer, poll));
          bus.send(bus.self(), poll);
        });
    return result;
  }

  @SuppressWarnings(
      "FutureReturnValueIgnored") // An answerer that fails is left out like a silent one.
  public void onPoll(NodeId from, Poll poll) {
    Function<String, CompletableFuture<String>> answerer = topics.get(poll.topic());
    if (answerer != null) {
      answerer
          .apply(poll.question())
          .thenAcceptAsync(answer -> bus.send(from, new Vote(poll.id(), answer)), loop);
    }
  }

  public void onVote(NodeId from, Vote vote) {
    Open survey = open.get(vote.id());
    Member member = from.equals(bus.self()) ? view.self() : view.member(from);
    if (survey != null && member != null) {
      survey.answers.put(member, vote.answer());
      if (survey.answers.size() == survey.expected) {
        close(vote.id());
      }
    }
  }

  private void close(long id) {
    Open survey = open.remove(id);
    if (survey != null) {
      survey.result.complete(survey.answers);
    }
  }
}
