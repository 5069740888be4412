package covey.app.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.app.config.AdminSettings;
import covey.app.config.ConfigException;
import covey.app.config.Configuration;
import java.util.Map;
import java.util.Optional;
import org.eclipse.jetty.http.HttpFields;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AdminAccessTest {
  private static final String TOKEN = "0123456789abcdef";

  @ParameterizedTest
  @CsvSource({
    "200, POST, Host: 127.0.0.1:9090",
    "200, POST, Host: [::1]:9090",
    "200, POST, Host: own.example",
    "200, POST, Host: localhost:9090|Origin: http://localhost:9090",
    "200, POST, Host: localhost|Sec-Fetch-Site: same-origin",
    "200, GET, Host: localhost|Sec-Fetch-Site: cross-site|Sec-Fetch-Dest: document",
    "403, GET, Host: localhost|Sec-Fetch-Site: cross-site|Sec-Fetch-Dest: iframe",
    "403, POST, Host: localhost|Sec-Fetch-Site: cross-site|Sec-Fetch-Dest: document",
    "403, POST, Host: localhost|Sec-Fetch-Site: same-site",
    "403, POST, Host: localhost:9090|Origin: http://localhost:8080",
    "403, POST, Host: localhost|Origin: null",
    "403, POST, Host: other.example|Origin: http://other.example",
    "403, GET, Host: 127.0.0.1.other.example|Sec-Fetch-Dest: document"
  })
  void withoutATokenOnlyItsOwnPagesAndProgramsGetIn(int status, String method, String fields) {
    AdminAccess gate = new AdminAccess(Optional.empty(), "own.example");
    assertThat(status(gate, method, "/api/x", fields)).isEqualTo(status);
  }

  @ParameterizedTest
  @CsvSource({
    "200, /api/node, Host: any.example|Authorization: bearer " + TOKEN,
    "403, /api/node, Origin: http://other.example|Authorization: Bearer " + TOKEN,
    "401, /api/node, Authorization: Bearer " + TOKEN + "0",
    "401, /api/node, Authorization: Bearer 0123",
    "401, /api/node, Authorization: Basic " + TOKEN,
    "401, /api/node, Host: localhost",
    "200, /ready, Host: any.example",
    "200, /wpad.dat, Host: wpad",
    "200, /api/proxies, Host: any.example"
  })
  void withATokenOnlyThePublicPagesAreOpen(int status, String path, String fields) {
    assertThat(status(new AdminAccess(Optional.of(TOKEN), ""), "GET", path, fields))
        .isEqualTo(status);
  }

  @Test
  void aPortBeyondLoopbackNeedsAGoodToken() throws ConfigException {
    Configuration open = Configuration.load(Map.of("admin", "0.0.0.0:9090"), Map.of());
    assertThatThrownBy(() -> AdminSettings.tokenToDemand(open, Map.of()))
        .hasMessageContaining("needs a token");
    assertThatThrownBy(() -> AdminSettings.tokenToDemand(open, Map.of("COVEY_ADMIN_TOKEN", "tiny")))
        .hasMessageContaining("16 to 512")
        .hasMessageNotContaining("tiny");
    assertThat(AdminSettings.tokenToDemand(open, Map.of("COVEY_ADMIN_TOKEN", TOKEN + "\n")))
        .contains(TOKEN);
  }

  private static int status(AdminAccess gate, String method, String path, String lines) {
    HttpFields.Mutable fields = HttpFields.build();
    for (String line : lines.split("\\|", -1)) {
      String[] parts = line.split(": ", 2);
      fields.add(parts[0], parts[1]);
    }
    try {
      gate.admit(method, path, fields);
      return 200;
    } catch (Rejection rejection) {
      return rejection.reply().status();
    }
  }
}
