package covey.cluster.transport;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import org.jgroups.Address;
import org.jgroups.Event;
import org.jgroups.Message;
import org.jgroups.PhysicalAddress;
import org.jgroups.View;
import org.jgroups.protocols.NoBundler;
import org.jgroups.protocols.TP;
import org.jgroups.protocols.UDP;
import org.jgroups.stack.IpAddress;
import org.jgroups.util.ByteArrayDataOutputStream;
import org.jgroups.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Puts each outgoing message in the lane of its address. JGroups' own bundlers write a message for
 * the whole group to one TCP connection after another, so one frozen member stops the heartbeats to
 * all; and on UDP they cost a change of thread that a lane seldom needs.
 */
final class LaneBundler extends NoBundler {
  private static final int MAX_LANES = 2048;
  private static final long SEARCH_INTERVAL_NANOS = 100_000_000;

  private final Map<PhysicalAddress, Lane> lanes = new ConcurrentHashMap<>();
  private final ExecutorService writers =
      Executors.newCachedThreadPool(task -> transport.getThreadFactory().newThread(task, "lane"));
  private final AtomicLong nextSearch = new AtomicLong(System.nanoTime());
  private volatile List<Address> viewed = List.of();

  @Override
  public void send(Message message) throws Exception {
    if (!writers.isShutdown()) {
      int size = message.size() + TP.MSG_OVERHEAD;
      sendSingle(message.dest(), message, new ByteArrayDataOutputStream(size));
    }
  }

  @Override
  protected void sendSingleMessage(
      @Nullable Address to, Message message, ByteArrayDataOutputStream packet) throws IOException {
    Util.writeMessage(message, packet, to == null);
    if (to != null) {
      route(to, packet);
    } else if (transport instanceof UDP udp) {
      route(new IpAddress(udp.getMulticastAddress(), udp.getMulticastPort()), packet);
    } else {
      for (Address member : viewed) {
        if (!member.equals(transport.getAddress())) {
          route(member, packet);
        }
      }
    }
  }

  @Override
  public void viewChange(View view) {
    viewed = view.getMembers();
    Set<PhysicalAddress> kept = new HashSet<>();
    viewed.forEach(member -> kept.add(transport.getPhysicalAddressFromCache(member)));
    if (transport instanceof UDP udp) {
      kept.add(new IpAddress(udp.getMulticastAddress(), udp.getMulticastPort()));
    }
    lanes.keySet().stream().filter(address -> !kept.contains(address)).forEach(this::closeLane);
  }

  @Override
  public void stop() {
    writers.shutdownNow();
    lanes.keySet().forEach(this::closeLane);
  }

  private void route(Address to, ByteArrayDataOutputStream packet) {
    PhysicalAddress address =
        to instanceof PhysicalAddress physical
            ? physical
            : transport.getPhysicalAddressFromCache(to);
    if (address == null) {
      search(to);
    } else if (lanes.size() < MAX_LANES || lanes.containsKey(address)) {
      lanes
          .computeIfAbsent(address, this::openLane)
          .add(ByteBuffer.wrap(packet.buffer(), 0, packet.position()));
    }
  }

  /** Has discovery look for a member's address, in the background. */
  private void search(Address member) {
    long now = System.nanoTime();
    long due = nextSearch.get();
    if (now - due >= 0 && nextSearch.compareAndSet(due, now + SEARCH_INTERVAL_NANOS)) {
      transport.up(new Event(Event.FIND_MBRS, List.of(member)));
    }
  }

  private Lane openLane(PhysicalAddress to) {
    if (transport instanceof UDP udp) {
      try {
        return new Lane(
            new DatagramOutlet(udp, new InetSocketAddress(to.getIpAddress(), to.getPort())),
            writers);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return new Lane(
        packet -> transport.sendUnicast(to, packet.array(), packet.arrayOffset(), packet.limit()),
        writers);
  }

  private void closeLane(PhysicalAddress address) {
    Lane lane = lanes.remove(address);
    if (lane != null) {
      lane.close();
    }
  }
}
