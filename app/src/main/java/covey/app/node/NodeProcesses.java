package covey.app.node;

import covey.app.admin.AdminClient;
import covey.cache.ByteSize;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** {@code covey serve} processes on loopback, in a group of their own. */
public final class NodeProcesses implements AutoCloseable {
  private static final Duration TIMEOUT = Duration.ofSeconds(90);
  private static final Pattern READY = Pattern.compile("listen +(\\S+).*\\s+admin +(\\S+)\\s");

  private final String group = "replay-" + UUID.randomUUID();
  private final List<Process> processes = new ArrayList<>();
  private final List<Path> outputs = new ArrayList<>();
  private boolean closed;

  /** Returns the nodes' URLs once each knows all the others. */
  public List<URI> start(int count, ByteSize memory, List<String> flags)
      throws IOException, InterruptedException {
    List<URI> urls = new ArrayList<>();
    List<AdminClient> admins = new ArrayList<>();
    // One by one, since nodes that start together may each found a group.
    for (int i = 1; i <= count; i++) {
      Path output = Files.createTempFile("covey-", ".log");
      Matcher ready = awaitReady(spawn(command("node" + i, memory, flags), output), output);
      urls.add(URI.create(ready.group(1)));
      URI admin = URI.create(ready.group(2));
      admins.add(new AdminClient(new InetSocketAddress(admin.getHost(), admin.getPort())));
    }
    long start = System.nanoTime();
    for (AdminClient admin : admins) {
      while (admin.cluster().members().size() < count) {
        pause(start, "the nodes did not find each other: is multicast blocked on loopback?");
      }
    }
    return urls;
  }

  /** The launcher that started this process, which sizes the JVM, or else plain {@code java}. */
  private static List<String> covey() {
    String launcher = System.getProperty("covey.command");
    if (launcher != null) {
      return List.of("/bin/sh", launcher);
    }
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    return List.of(java, "-cp", System.getProperty("java.class.path"), "covey.app.Main");
  }

  private List<String> command(String name, ByteSize memory, List<String> flags) {
    List<String> command = new ArrayList<>(covey());
    command.addAll(List.of("serve", "--name", name, "--group", group));
    command.addAll(List.of("--listen", "127.0.0.1:0", "--admin", "127.0.0.1:0"));
    command.addAll(List.of("--memory", Long.toString(memory.bytes())));
    command.addAll(flags);
    return command;
  }

  private synchronized Process spawn(List<String> command, Path output) throws IOException {
    if (closed) {
      Files.delete(output);
      throw new IOException("stopped");
    }
    outputs.add(output);
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().keySet().removeIf(name -> name.startsWith("COVEY_"));
    Process process = builder.redirectErrorStream(true).redirectOutput(output.toFile()).start();
    processes.add(process);
    return process;
  }

  private static Matcher awaitReady(Process node, Path output)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    while (true) {
      boolean alive = node.isAlive();
      String said = new String(Files.readAllBytes(output), StandardCharsets.UTF_8);
      if (!alive) {
        throw new IOException("a node did not start: " + said.strip().replace('\n', ' '));
      }
      Matcher ready = READY.matcher(said);
      if (ready.find()) {
        return ready;
      }
      pause(start, "a node did not start in " + TIMEOUT.toSeconds() + " s");
    }
  }

  private static void pause(long start, String complaint) throws IOException, InterruptedException {
    if (System.nanoTime() - start > TIMEOUT.toNanos()) {
      throw new IOException(complaint);
    }
    Thread.sleep(50);
  }

  /** Kills the nodes: there is nobody to hand anything over to. */
  @Override
  public synchronized void close() {
    closed = true;
    processes.forEach(Process::destroyForcibly);
    processes.forEach(process -> process.onExit().join());
    outputs.forEach(output -> output.toFile().delete());
  }
}
