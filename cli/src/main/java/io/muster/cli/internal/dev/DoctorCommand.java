package io.muster.cli.internal.dev;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.output.Output;
import io.muster.topology.internal.cluster.Doctor;
import io.muster.topology.internal.cluster.Finding;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "doctor",
    description = {
      "Check that a Kafka cluster can run the service, and name the fixes.",
      "It takes the settings of serve, and changes nothing."
    },
    footer = {"muster doctor --config muster.properties", "muster doctor --kafka broker:9092"})
public final class DoctorCommand implements Subcommand {
  @Mixin SettingsOptions settings = new SettingsOptions();

  @Override
  public void run(Invocation invocation) {
    List<Finding> findings = Doctor.examine(settings.load(invocation));
    for (Finding finding : findings) {
      JsonObject row = new JsonObject();
      row.addProperty("level", finding.level().name());
      row.addProperty("subject", finding.subject());
      row.addProperty("detail", finding.detail());
      row.addProperty("fix", finding.fix());
      invocation
          .out()
          .result(row, "%-8s %s".formatted(Output.word(finding.level()), finding.sentence()));
    }
    long problems = findings.stream().filter(it -> it.level() == Finding.Level.PROBLEM).count();
    if (problems > 0) {
      throw CommandException.failed(
          "found " + Output.count(problems, "problem") + "; each is listed with its fix");
    }
  }
}
