package covey.cluster;

import covey.cache.BufferBudget;
import covey.cache.ByteSize;
import covey.cache.Daemons;
import covey.cache.store.BlockStore;
import covey.cache.store.EhcacheBlockStore;
import covey.cache.store.WriteBehindBlockStore;
import covey.cluster.disk.DiskSettings;
import covey.cluster.loop.SystemLoop;
import covey.cluster.transport.GroupSettings;
import covey.cluster.transport.JGroupsTransport;
import covey.cluster.transport.NodeId;
import covey.cluster.transport.Transport;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;

/** A node with real threads, sockets and memory, which notes what is wrongly called on its loop. */
final class ThreadedNode implements AutoCloseable {
  final SystemLoop loop = new SystemLoop("test-loop");
  final Set<String> calledOnTheLoop = ConcurrentHashMap.newKeySet();
  final CooperativeCache cache;

  ThreadedNode(NodeSettings settings, String group, DiskSettings disk) throws IOException {
    SplittableRandom random = new SplittableRandom(settings.name().hashCode());
    Transport sockets =
        new JGroupsTransport(GroupSettings.local(group), new NodeId(random.nextLong()));
    Transport transport = watched(Transport.class, sockets, "send", "multicast");
    BlockStore offHeap =
        watched(BlockStore.class, new EhcacheBlockStore(settings.memory()), "put", "remove");
    Environment environment =
        new Environment(
            transport,
            loop,
            Daemons.pool("test-callback", 2),
            new WriteBehindBlockStore(offHeap, loop::defer),
            new ByteSize(settings.memory().bytes() / 2),
            new BufferBudget(ByteSize.mebibytes(200)),
            random,
            () -> 0);
    Engine engine = new Engine(settings, environment);
    cache =
        new CooperativeCache(
            engine,
            transport,
            () -> {
              engine.disk.close();
              loop.close();
              offHeap.close();
            });
    if (disk != null) {
      engine.openDisk(disk);
    }
    transport.connect(engine.listener());
    engine.start();
  }

  /** Passes every call on, and notes those of the named methods that come from the loop. */
  <T> T watched(Class<T> type, T target, String... methods) {
    Set<String> names = Set.of(methods);
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              if (loop.isCurrent() && names.contains(method.getName())) {
                calledOnTheLoop.add(type.getSimpleName() + "." + method.getName());
              }
              return method.invoke(target, arguments);
            }));
  }

  @Override
  public void close() {
    cache.close();
  }
}
