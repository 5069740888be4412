package covey.proxy.route;

import java.net.URI;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** The origins of one route. They take turns, and those in bad health are the last resort. */
final class OriginPool {
  record Member(OriginBase upstream, Health health) {}

  private final List<Member> members;
  private final AtomicInteger turn = new AtomicInteger();

  OriginPool(List<URI> origins) {
    members = origins.stream().map(url -> new Member(OriginBase.of(url), new Health())).toList();
  }

  List<Member> members() {
    return members;
  }

  List<Member> inOrder(long now) {
    List<Member> good = new ArrayList<>();
    List<Member> bad = new ArrayList<>();
    for (Member member : members) {
      (member.health().isGood(now) ? good : bad).add(member);
    }
    Collections.rotate(good, -turn.getAndIncrement());
    good.addAll(bad);
    return good;
  }
}
