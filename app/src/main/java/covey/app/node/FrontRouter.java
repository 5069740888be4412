package covey.app.node;

import covey.app.admin.Gate;
import covey.app.admin.RouterAdmin;
import covey.app.config.AllocationSettings;
import covey.app.config.ConfigException;
import covey.app.config.Configuration;
import covey.app.config.ProtocolSettings;
import covey.app.config.RoutingSettings;
import covey.app.config.Settings;
import covey.cluster.Observer;
import covey.cluster.group.Member;
import covey.cluster.transport.GroupSettings;
import covey.proxy.Protocols;
import covey.proxy.ProxySettings;
import covey.proxy.Routing;
import covey.proxy.router.RouterServer;
import covey.proxy.router.Sharing;
import covey.redirect.allocation.Allocation;
import covey.redirect.allocation.Grain;
import covey.redirect.allocation.Traffic;
import covey.replay.log.Lessons;
import covey.replay.log.Workload;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;

/** A router, its admin port and its view of the group, started and stopped in the right order. */
public final class FrontRouter implements AutoCloseable {
  private static final Duration TO_FINISH = Duration.ofSeconds(20);

  private final RouterServer server;
  private final RouterAdmin admin;
  private final Observer observer;

  private FrontRouter(RouterServer server, RouterAdmin admin, Observer observer) {
    this.server = server;
    this.admin = admin;
    this.observer = observer;
  }

  /** Returns once the router is ready. After a failure nothing is left open. */
  public static FrontRouter start(Configuration config, Consumer<String> warnings)
      throws ConfigException, IOException {
    GroupSettings group = GroupChoice.of(config);
    Routing routing = RoutingSettings.of(config);
    Protocols protocols = ProtocolSettings.of(config);
    Sharing sharing = sharing(config, warnings);
    Gate gate = Gate.of(config);
    Deque<Runnable> undo = new ArrayDeque<>();
    try {
      RouterServer server =
          Ports.bind(
              config,
              Settings.LISTEN,
              at ->
                  RouterServer.bind(
                      new ProxySettings(Node.name(config, at.getPort()), at, routing, protocols)));
      undo.push(server::close);
      RouterAdmin admin =
          Ports.bind(config, Settings.ADMIN, address -> new RouterAdmin(address, gate));
      undo.push(admin::close);
      Observer observer =
          Observer.join(
              Node.name(config, server.port()),
              Node.advertised(config.get(Settings.LISTEN), server.port(), group),
              Node.advertised(config.get(Settings.ADMIN), admin.port(), group),
              group);
      undo.push(observer::close);
      server.start(sharing, observer::members);
      admin.ready(group.name(), observer);
      undo.clear();
      return new FrontRouter(server, admin, observer);
    } finally {
      undo.forEach(Runnable::run);
    }
  }

  private static Sharing sharing(Configuration config, Consumer<String> warnings)
      throws ConfigException, IOException {
    Allocation allocation = config.get(AllocationSettings.ALLOCATE);
    Grain grain =
        config
            .find(AllocationSettings.ALLOCATE_PER)
            .orElse(allocation == Allocation.SAA ? Grain.CONNECTION : Grain.REQUEST);
    Traffic traffic = new Traffic();
    if (config.isGiven(AllocationSettings.LEARN_FROM)) {
      if (!allocation.learns()) {
        throw new ConfigException(
            config.source(AllocationSettings.LEARN_FROM) + ": only bcb and saa learn from a log");
      }
      try (Workload log = Workload.read(config.get(AllocationSettings.LEARN_FROM).toString())) {
        log.log().warning().ifPresent(warnings);
        traffic = Lessons.from(log, grain, access -> true);
      }
    }
    return new Sharing(allocation, grain, config.get(AllocationSettings.NODE_REQUESTS), traffic);
  }

  /** Where the router listens and which nodes it has found, for a person. */
  public String describe() {
    List<String> nodes =
        observer.members().stream()
            .filter(member -> member.role() == Member.Role.CACHE)
            .map(Member::name)
            .toList();
    return """
        Covey router %s is ready.
          listen  %s
          admin   %s
          group   %s
          found   %s
        """
        .formatted(
            observer.self().name(),
            observer.self().url(),
            observer.self().adminUrl(),
            observer.describeTransport(),
            nodes.isEmpty() ? "no node yet" : String.join(", ", nodes));
  }

  /** Finishes the requests under way, within a limit, and closes. */
  public void stop() {
    admin.notReady();
    try {
      server.finish(TO_FINISH);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      close();
    }
  }

  @Override
  public void close() {
    try (admin;
        observer) {
      server.close();
    }
  }
}
