package covey.icp.v2;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The UDP socket that sends and receives, and perhaps a second that hears a multicast group. */
final class Sockets {
  private final Selector selector = Selector.open();
  private final List<Closeable> opened = new ArrayList<>(List.of(selector));
  private final DatagramChannel own;
  private final InetSocketAddress address;

  Sockets(InetSocketAddress listen, @Nullable InetSocketAddress group) throws IOException {
    try {
      own = open(listen).bind(listen);
      address = (InetSocketAddress) own.getLocalAddress();
      if (group != null) {
        NetworkInterface link = NetworkInterface.getByInetAddress(listen.getAddress());
        if (link == null) {
          throw new IOException("multicast needs the address of one network interface");
        }
        own.setOption(StandardSocketOptions.IP_MULTICAST_IF, link);
        own.setOption(StandardSocketOptions.IP_MULTICAST_TTL, link.isLoopback() ? 0 : 1);
        open(group)
            .setOption(StandardSocketOptions.SO_REUSEADDR, true)
            .bind(group)
            .join(group.getAddress(), link);
      }
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  private DatagramChannel open(InetSocketAddress at) throws IOException {
    DatagramChannel channel =
        DatagramChannel.open(
            at.getAddress() instanceof Inet4Address
                ? StandardProtocolFamily.INET
                : StandardProtocolFamily.INET6);
    opened.add(channel);
    channel.configureBlocking(false).register(selector, SelectionKey.OP_READ);
    return channel;
  }

  InetSocketAddress address() {
    return address;
  }

  /** Waits for datagrams, and names each one's sender while it is in the buffer. */
  void receive(ByteBuffer buffer, Consumer<InetSocketAddress> heard) throws IOException {
    selector.selectedKeys().clear();
    selector.select();
    for (SelectionKey key : selector.selectedKeys()) {
      if (((DatagramChannel) key.channel()).receive(buffer.clear())
              instanceof InetSocketAddress from
          && !from.equals(address)) {
        heard.accept(from);
      }
    }
  }

  /** Returns whether the datagram left. */
  boolean send(byte[] bytes, InetSocketAddress to) {
    try {
      return own.send(ByteBuffer.wrap(bytes), to) > 0;
    } catch (IOException | UnsupportedAddressTypeException e) {
      return false;
    }
  }

  boolean isOpen() {
    return selector.isOpen();
  }

  void close() {
    for (Closeable each : opened) {
      try {
        each.close();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
