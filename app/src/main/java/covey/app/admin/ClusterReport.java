package covey.app.admin;

import covey.cluster.CooperativeCache;
import covey.cluster.group.Member;
import java.util.List;
import java.util.Locale;

/**
 * The body of {@code GET /api/cluster}.
 *
 * @param self the name of the node that answered
 */
public record ClusterReport(String group, String self, String transport, List<Entry> members) {
  /**
   * One member.
   *
   * @param capacity in bytes
   */
  public record Entry(
      String name, String id, String url, String admin, String role, long capacity) {
    static Entry of(Member member) {
      return new Entry(
          member.name(),
          member.id().toString(),
          member.url(),
          member.adminUrl(),
          member.role().name().toLowerCase(Locale.ROOT),
          member.capacity().bytes());
    }
  }

  static ClusterReport of(String group, CooperativeCache cache) {
    return new ClusterReport(
        group,
        cache.self().name(),
        cache.describeTransport(),
        cache.members().stream().map(Entry::of).toList());
  }

  public String toJson() {
    return Json.write(this);
  }
}
