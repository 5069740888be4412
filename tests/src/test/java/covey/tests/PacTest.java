package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.Digest;
import covey.cluster.group.Member;
import covey.cluster.group.RendezvousHash;
import covey.cluster.transport.NodeId;
import covey.proxy.route.ForwardRouter;
import covey.proxy.route.ProxyError;
import covey.redirect.pac.PacScript;
import covey.tests.harness.Gate;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The script for browsers, run by real JavaScript engines. */
class PacTest extends Scenario {
  /** Browsers use no proxy for loopback, so the site has a name that only the nodes resolve. */
  private static final String SITE = "site.test";

  private static final String PICTURE =
      "<svg xmlns='http://www.w3.org/2000/svg' width='7' height='7'/>";

  @Override
  protected String javaOptions() {
    return super.javaOptions() + " -Djdk.net.hosts.file=" + directory.resolve("hosts");
  }

  @Test
  void theScriptRanksProxiesAsTheNodesDo() throws IOException, ProxyError {
    Random random = new Random(5);
    List<Member> caches = new ArrayList<>();
    for (int i = 0; i < 9; i++) {
      String url = (i % 2 == 0 ? "http://127.0.0.1:" : "http://[::1]:") + (8000 + i);
      caches.add(member(i, "\"];\u2028é\\" + i, Member.Role.CACHE, (long) i << 30, url));
    }
    List<Member> members = new ArrayList<>(caches);
    members.add(member(20, "router", Member.Role.OBSERVER, 1L << 40, "http://127.0.0.1:1"));
    members.add(member(21, "embedded", Member.Role.CACHE, 1L << 32, ""));
    members.add(member(22, "odd", Member.Role.CACHE, 1L << 32, "http://a:1; DIRECT\""));
    List<String> sites =
        List.of("http://a.test", "HTTP://A.Test:80", "http://a.test:443", "https://[::1]:443");
    List<String> urls = new ArrayList<>(sites);
    for (int i = 0; i < 2_000; i++) {
      String lead = List.of("/", "?Q=", "/A%20b/é?x=@", "//").get(random.nextInt(4));
      urls.add(sites.get(i % 4) + lead + Long.toString(random.nextLong(), 36));
    }
    RendezvousHash homes = new RendezvousHash(caches);
    List<String> expected = new ArrayList<>();
    for (String url : urls) {
      long digest = Digest.of(new ForwardRouter().route("GET", url).key());
      assertThat(homes.ranking(digest).get(0).id()).isEqualTo(homes.of(digest));
      expected.add(
          homes.ranking(digest).stream()
              .map(member -> member.url().replace("http://", "PROXY "))
              .collect(Collectors.joining("; ")));
    }
    Files.write(directory.resolve("urls"), urls);
    Files.writeString(
        directory.resolve("pac.cjs"),
        "delete Math.imul;\n"
            + PacScript.of(members)
            + "console.log(require('fs').readFileSync('urls', 'utf8').trim().split('\\n')"
            + ".map(url => FindProxyForURL(url)).join('\\n'));");

    assertThat(run(Program.find("node", "nodejs"), "pac.cjs").succeed().lines())
        .containsExactlyElementsOf(expected);
  }

  /** The browser keeps the script that it first got, so it has to use the fallbacks. */
  @Test
  void chromiumLoadsImagesBeforeAndAfterANodeIsKilled() throws IOException {
    Files.writeString(directory.resolve("hosts"), "127.0.0.1 localhost " + SITE + "\n");
    List<TestNode> nodes = group(Mode.FORWARD).start(2);
    TestNode victim = nodes.get(1 - nodes.indexOf(home(nodes, "/more.js")));
    Gate killed = new Gate();
    origin.serveOthers(request -> Resource.cacheable(PICTURE).with("Content-Type: image/svg+xml"));
    String page =
        "<!doctype html><link rel=icon href=data:,><script>var shown = 0; function show(image) {"
            + " shown += image.naturalWidth == 7; document.title = shown + ' shown' }</script>"
            + images(nodes, "before")
            + "<script src=/more.js></script>";
    origin.serve("/", Resource.of(page).with("Content-Type: text/html"));
    origin.serve(
        "/more.js",
        Resource.of("document.write('" + images(nodes, "after") + "')")
            .with("Content-Type: text/javascript")
            .heldBy(killed));

    Program browser = browse(victim.admin().resolve("/proxy.pac"));
    killed.awaitArrival();
    eventually(() -> assertThat(nodes).allMatch(node -> node.report().objects() >= 2));
    eventually(() -> assertThat(imagesAsked("before")).hasSize(4));
    assertThat(imagesAsked("before"))
        .allSatisfy(
            asked ->
                assertThat(asked.head().header("Via"))
                    .contains(home(nodes, asked.target()).name()));
    victim.kill();
    killed.open();

    assertThat(browser.succeed()).contains("<title>8 shown</title>");
  }

  private List<covey.tests.harness.ScriptedOrigin.Asked> imagesAsked(String prefix) {
    return origin.requests().stream().filter(r -> r.target().startsWith("/" + prefix)).toList();
  }

  /** Two that are at home on each node. */
  private String images(List<TestNode> nodes, String prefix) {
    return nodes.stream()
        .flatMap(
            node ->
                Stream.iterate(0, i -> i + 1)
                    .map(i -> "/" + prefix + i)
                    .filter(path -> home(nodes, path).equals(node))
                    .limit(2))
        .map(path -> "<img src=" + path + " onload=show(this)>")
        .collect(Collectors.joining());
  }

  private TestNode home(List<TestNode> nodes, String path) {
    List<Member> members =
        nodes.stream()
            .map(n -> member(nodes.indexOf(n), n.name(), Member.Role.CACHE, 1, n.url().toString()))
            .toList();
    return nodes.get((int) new RendezvousHash(members).of(Digest.of(site() + path)).value());
  }

  private String site() {
    return "http://" + SITE + ":" + origin.url().getPort();
  }

  private static Member member(int id, String name, Member.Role role, long bytes, String url) {
    return new Member(new NodeId(id), name, role, new ByteSize(bytes), url, "");
  }

  /** Neither the browser nor the nodes can resolve the names of the browser's own calls home. */
  private Program browse(URI script) {
    Path profile = directory.resolve("profile");
    return run(
        Chromium.environment(profile),
        Chromium.dump(profile, site() + "/", "--proxy-pac-url=" + script));
  }
}
