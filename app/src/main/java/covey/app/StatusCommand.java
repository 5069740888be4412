package covey.app;

import covey.app.admin.AdminClient;
import covey.app.admin.ClusterReport;
import covey.app.config.ConfigException;
import covey.app.config.Settings;
import covey.cache.ByteSize;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "status", description = "List a group's members, as one node sees them.")
final class StatusCommand implements Callable<Integer> {
  @SuppressWarnings("NullAway.Init")
  @Spec
  private CommandSpec spec;

  @Option(names = "--json", description = "Print JSON, as /api/cluster has it.")
  private boolean json;

  @Override
  public Integer call() throws ConfigException, IOException {
    ClusterReport report = new AdminClient(SettingFlags.load(spec).get(Settings.ADMIN)).cluster();
    spec.commandLine().getOut().append(json ? report.toJson() + "\n" : describe(report)).flush();
    return ExitCode.OK;
  }

  private static String describe(ClusterReport report) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("NAME", "ROLE", "CAPACITY", "URL", "ADMIN"));
    long capacity = 0;
    for (ClusterReport.Entry member : report.members()) {
      rows.add(
          List.of(
              member.name(),
              member.role(),
              new ByteSize(member.capacity()).toString(),
              member.url(),
              member.admin()));
      capacity += member.capacity();
    }
    int count = report.members().size();
    String summary =
        "Group %s: %d %s, %s in all, as %s sees it (%s)"
            .formatted(
                report.group(),
                count,
                count == 1 ? "member" : "members",
                new ByteSize(capacity),
                report.self(),
                report.transport());
    return Terminal.printable(summary) + "\n\n" + Terminal.table(rows);
  }
}
