package covey.proxy.route;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import covey.cache.message.Headers;
import covey.cache.store.Ban;
import java.net.URI;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PurgeRequestTest {
  private final Router router = new DirectRouter(URI.create("http://o"), List.of(), List.of());

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
      BAN /tags    ; Cache-Tags: node:1 config:system.site          ; TAG node:1, TAG config:system.site
      BAN /        ; Purge-Cache-Tags: a|B c                        ; TAG a, TAG B, TAG c, TAG a|B
      BAN /        ; X-Cache-Tags: a,b & Soft-Purge: 1              ; soft TAG a, soft TAG b
      PURGE /      ; X-Purge-Method: tags & X-Cache-Tags-Pattern: p ; TAG p
      PURGE /      ; xkey: a(1) b                                   ; TAG a(1), TAG b
      PURGEKEYS /  ; xkey-purge: a & xkey-softpurge: a b            ; TAG a, soft TAG b
      PURGE /      ; X-Magento-Tags-Pattern: .*                     ; TAG magento:all
      PURGE /      ; X-Magento-Tags-Pattern: ((^|,)a(,|$))|((^|,)b\\-1(,|$)) ; TAG a, TAG b-1
      BAN /.*      ;                                                ; PREFIX http://o/
      BAN /news/*  ;                                                ; PREFIX http://o/news/
      URIBAN /a    ;                                                ; KEY http://o/a
      PURGE /a.*   ; X-Purge-Method: regex                          ; PREFIX http://o/a
      PURGE /a$    ; X-Purge-Method: regex                          ; KEY http://o/a
      PURGE /v1.2/.* ; X-Purge-Method: regex                        ; PREFIX http://o/v1
      PURGE /a.b$  ; X-Purge-Method: regex                          ; PREFIX http://o/a
      """)
  void aPlugInsPurgeNamesWhatItMeans(String line, String fields, String meant) throws ProxyError {
    List<Ban> bans = bans(line, fields);
    assertThat(bans.stream().anyMatch(Ban::isForUnknownTags)).isEqualTo(meant.contains("TAG"));
    assertThat(bans)
        .filteredOn(ban -> !ban.isForUnknownTags())
        .map(
            ban ->
                (ban.force() == Ban.Force.SOFT ? "soft " : "") + ban.scope() + " " + ban.subject())
        .containsExactly(meant.split(", "));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
      BAN /        ;                                                ; 501
      PURGEKEYS /a ;                                                ; 501
      PURGEALL /   ; xkey: a                                        ; 501
      BAN /.*a.*   ;                                                ; 400
      BAN /        ; X-Url: /a                                      ; 400
      BAN /        ; Cache-Tags: a & X-Host: other                  ; 400
      BAN /.*      ; Cache-Tags:                                    ; 400
      BAN /        ; Cache-Tags: |                                  ; 400
      BAN /        ; Cache-Tags: a node:.*                          ; 400
      BAN /        ; Cache-Tags: (^|\\s)a(\\s|$)                    ; 400
      PURGE /a.*   ; Cache-Tags: a & X-Purge-Method: regex          ; 400
      PURGE /      ; X-Purge-Method: tags                           ; 400
      PURGE /a.*b$ ; X-Purge-Method: regex                          ; 400
      PURGE /      ; X-Pool: blue                                   ; 400
      PURGE /      ; X-Magento-Tags-Pattern: cat_p                  ; 400
      PURGE /      ; X-Magento-Tags-Pattern: ((^|,)cat_.*(,|$))     ; 400
      PURGE /      ; X-Magento-Tags-Pattern: ((^|,)a\\d(,|$))       ; 400
      PURGE /      ; X-Magento-Tags-Pattern: ((^|,)a|b(,|$))        ; 400
      PURGE /      ; X-Magento-Tags-Pattern: ((^|,)a(,|$))|         ; 400
      PURGE /      ; X-Magento-Tags-Pattern: ((^|,)a(,|$))|((^      ; 400
      """)
  void anythingElseIsRefused(String line, String fields, int status) {
    assertThatExceptionOfType(ProxyError.class)
        .isThrownBy(() -> bans(line, fields))
        .matches(refusal -> refusal.failure().status() == status)
        .withMessageContaining("covey purge");
  }

  private List<Ban> bans(String line, String fields) throws ProxyError {
    Headers.Builder headers = new Headers.Builder(2);
    for (String field : fields == null ? new String[0] : fields.split(" & ", -1)) {
      String[] parts = field.split(":", 2);
      headers.add(parts[0], parts[1].strip());
    }
    String[] words = line.split(" ", 2);
    return PurgeRequest.bans(
        router,
        new SyntheticRequest(
            words[0], words[1], "a.test", false, null, headers.build(), Headers.EMPTY),
        false);
  }
}
