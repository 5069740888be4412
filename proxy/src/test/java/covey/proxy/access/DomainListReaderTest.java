package covey.proxy.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DomainListReaderTest {
  private final Domains.Builder builder = new Domains.Builder();

  private Optional<String> read(String text) {
    DomainListReader reader = new DomainListReader(builder);
    text.lines().forEach(reader::read);
    return reader.finish();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ads.test",
        "  ADS.Test.\t# since May",
        "ads.test#note",
        ".ads.test",
        "\"ads.test\",",
        "x.example, ads.test",
        "0.0.0.0 ads.test",
        "127.0.0.1\tx.example ads.test # good.test",
        ":: ads.test",
        "0 ads.test",
        "[Adblock Plus 2.0]\n! Title: good.test\n||ads.test^",
        "||ads.test^$important,all",
        "address=/x.example/ads.test/0.0.0.0",
        "address=/ads.test/#",
        "local=/ads.test/",
        "server:\nlocal-zone: \"ads.test.\" always_nxdomain",
        "local-data: \"ads.test A 0.0.0.0\"",
        "$TTL 300\n@ IN SOA localhost. root.localhost. 1 2 3 4 5\n NS localhost.\nads.test CNAME .",
        "ads.test 300 IN CNAME rpz-drop. ; note"
      })
  void eachFormatNamesItsDomain(String text) {
    assertThat(read(text)).isEmpty();
    Domains domains = builder.build();
    assertThat(List.of("ads.test", "a.ads.test")).allMatch(domains::covers);
    assertThat(List.of("good.test", "bads.test", "localhost", "0.0.0.0"))
        .noneMatch(domains::covers);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "good.test##.banner",
        "good.test,x.example#@#.banner",
        "@@||good.test^",
        "||good.test^$third-party",
        "||good.test^$all,domain=x.example",
        "||good.test/ads/",
        "||good.test^*.gif",
        "192.0.2.1 good.test",
        "server=/good.test/192.0.2.1",
        "local-zone: \"good.test\" transparent",
        "good.test CNAME rpz-passthru.",
        "http://good.test/page",
        "see good.test",
        "good..test",
        "Test",
        "*",
        "."
      })
  void aLineAboutSomethingElseIsLeftOutAndNamed(String line) {
    assertThat(read("ads.test\n\n" + line))
        .contains("took 1 name, and left out 1 line that is not a domain (line 3: '" + line + "')");
    assertThat(builder.build().covers("good.test")).isFalse();
  }

  @Test
  void theMachinesOwnNamesInAHostsFileAreSkipped() {
    String hosts =
        """
        127.0.0.1 localhost localhost.localdomain local
        255.255.255.255 broadcasthost
        fe80::1%lo0 localhost
        ff02::1 ip6-allnodes
        0.0.0.0 0.0.0.0
        """;
    assertThat(read(hosts)).contains("lists no domain");
  }

  @Test
  void namesAreThoseThatClientsAskFor() {
    assertThat(
            read(
                "BÜCHER.test\n*.below.test\nzip\n192.0.2.1\n2001:db8::1\nstraße.test\na\u001bb.test"))
        .contains(
            "took 5 names, and left out 2 lines that are not domains (the first is line 6: 'straße.test')");
    Domains domains = builder.build();
    assertThat(List.of("xn--bcher-kva.test", "a.below.test", "a.zip", "192.0.2.1", "2001:db8::1"))
        .allMatch(domains::covers);
    assertThat(List.of("below.test", "strasse.test")).noneMatch(domains::covers);
  }

  @Test
  void whatIsNoListIsRefused() {
    assertThatThrownBy(() -> read("\n<!DOCTYPE html>\nexample.org"))
        .hasMessageContaining("web page");
    assertThatThrownBy(() -> read(" \n")).hasMessageContaining("is empty");
    String prose = "ads.test\n" + "some words\n".repeat(11);
    for (String text : List.of("404: Not Found", "Forbidden", "{\"error\":\"a.b\"}", prose)) {
      assertThatThrownBy(() -> read(text)).hasMessageContaining("is not a list of domains");
    }
    assertThat(read("[Adblock Plus 2.0]\n||ads.test^\n" + "a.test##.b\n".repeat(11)))
        .hasValueSatisfying(warning -> assertThat(warning).contains("left out 11 lines"));
  }

  @Test
  void fingerprintsAnswerAsTheNamesThemselvesWould() {
    Random random = new Random(1);
    List<String> names =
        IntStream.range(0, 200_000)
            .mapToObj(i -> Integer.toString(random.nextInt(400_000), 36) + ".example.test")
            .toList();
    Set<String> listed = new HashSet<>(names.subList(0, 100_000));
    Domains domains = Domains.of(List.copyOf(listed));
    assertThat(
            names.stream().filter(name -> domains.covers("www." + name) != listed.contains(name)))
        .isEmpty();
  }

  @Test
  void theNumberOfNamesIsBounded() {
    IntStream.range(0, Domains.MOST_NAMES).forEach(i -> builder.add("a"));
    assertThatThrownBy(() -> read("b.test")).hasMessageContaining("more than 5000000 names");
  }
}
