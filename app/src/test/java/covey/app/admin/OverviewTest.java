package covey.app.admin;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cluster.group.Member;
import covey.cluster.transport.NodeId;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class OverviewTest {
  @Test
  void aSilentOrUnreadableMemberIsListedWithoutFigures() {
    List<Member> members = List.of(member(1, "c"), member(2, "b"), member(3, "a"));
    Map<Member, String> votes = Map.of(members.get(0), "{\"misses\":7}", members.get(1), "{");

    assertThat(Overview.entries(members, votes))
        .map(entry -> entry.name() + " " + entry.figures())
        .containsExactly("a null", "b null", "c {\"misses\":7}");
  }

  private static Member member(long id, String name) {
    return new Member(new NodeId(id), name, Member.Role.CACHE, new ByteSize(1), "", "");
  }
}
