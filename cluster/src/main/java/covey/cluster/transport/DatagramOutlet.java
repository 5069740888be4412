package covey.cluster.transport;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import org.jgroups.protocols.UDP;

/**
 * A socket that sends to one address. Datagrams for a host that is down wait in the send buffer
 * while the kernel looks for it, so a shared socket would let that host hold up the others.
 */
final class DatagramOutlet implements Lane.Outlet {
  private final DatagramChannel channel;

  DatagramOutlet(UDP udp, InetSocketAddress to) throws IOException {
    channel = DatagramChannel.open(StandardProtocolFamily.INET);
    try {
      NetworkInterface device = NetworkInterface.getByInetAddress(udp.getBindAddress());
      if (device == null) {
        throw new IOException("no network interface has " + udp.getBindAddress());
      }
      channel
          .setOption(StandardSocketOptions.IP_MULTICAST_IF, device)
          .setOption(StandardSocketOptions.IP_MULTICAST_TTL, udp.getMulticastTTL())
          .bind(new InetSocketAddress(udp.getBindAddress(), 0))
          .connect(to)
          .configureBlocking(false);
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  @Override
  public boolean tryWrite(ByteBuffer packet) throws IOException {
    return channel.write(packet) > 0;
  }

  @Override
  public void write(ByteBuffer packet) throws IOException, InterruptedException {
    while (!tryWrite(packet)) {
      Thread.sleep(1);
    }
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
