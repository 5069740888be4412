package covey.app;

import covey.app.config.ConfigException;
import covey.app.config.Spelling;
import java.io.IOException;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.UnmatchedArgumentException;

/** Turns each foreseeable failure into one line and an exit code. Only a bug has a stack trace. */
final class ExitCodes {
  private ExitCodes() {}

  static int aboutUsage(ParameterException mistake, String[] args) {
    CommandLine command = mistake.getCommandLine();
    if (args.length == 0) {
      command.usage(command.getErr());
    } else if (mistake instanceof UnmatchedArgumentException unmatched
        && !unmatched.getUnmatched().isEmpty()) {
      print(command, unknown(unmatched.getUnmatched().get(0), command.getCommandSpec()));
    } else {
      print(command, String.valueOf(mistake.getMessage()));
    }
    return ExitCode.USAGE;
  }

  static int aboutFailure(Exception failure, CommandLine command, ParseResult parsed)
      throws Exception {
    if (failure instanceof ConfigException config) {
      config.mistakes().forEach(mistake -> print(command, mistake));
      // A service manager gives up on a mistake, and starts a node again after any other failure.
      boolean service = Main.isService(command.getCommandName());
      return service && config.isTemporary() ? ExitCode.SOFTWARE : ExitCode.USAGE;
    }
    if (failure instanceof IOException) {
      print(command, failure.getMessage() == null ? failure.toString() : failure.getMessage());
      return ExitCode.SOFTWARE;
    }
    throw failure;
  }

  private static String unknown(String argument, CommandSpec command) {
    boolean flag = argument.startsWith("-");
    String word = flag ? argument.replaceFirst("=.*", "") : argument;
    String kind = flag ? "flag" : command.subcommands().isEmpty() ? "argument" : "command";
    String suggestion =
        Spelling.suggestion(
            word,
            flag
                ? command.optionsMap().keySet().stream()
                    .filter(name -> name.startsWith("--"))
                    .toList()
                : command.subcommands().keySet());
    return "unknown %s '%s'%s"
        .formatted(
            kind,
            word,
            suggestion.isEmpty() ? "; see '" + command.qualifiedName() + " --help'" : suggestion);
  }

  private static void print(CommandLine command, String message) {
    command.getErr().println("covey: " + Terminal.printable(message));
  }
}
