package io.muster.cli.internal;

import io.muster.cli.internal.audit.AuditCommand;
import io.muster.cli.internal.bench.BenchCommand;
import io.muster.cli.internal.console.ConsoleCommand;
import io.muster.cli.internal.demo.DemoCommand;
import io.muster.cli.internal.dev.ClusterCommand;
import io.muster.cli.internal.dev.DevCommand;
import io.muster.cli.internal.dev.DoctorCommand;
import io.muster.cli.internal.dev.ServeCommand;
import io.muster.cli.internal.graph.GraphCommand;
import io.muster.cli.internal.graph.RunCommand;
import io.muster.cli.internal.group.ContextCommand;
import io.muster.cli.internal.group.CoordinatorCommand;
import io.muster.cli.internal.group.DelegateCommand;
import io.muster.cli.internal.group.GroupCommand;
import io.muster.cli.internal.group.JoinCommand;
import io.muster.cli.internal.group.LimitCommand;
import io.muster.cli.internal.group.MemberCommand;
import io.muster.cli.internal.group.PauseCommand;
import io.muster.cli.internal.group.ResumeCommand;
import io.muster.cli.internal.group.RevokeCommand;
import io.muster.cli.internal.group.RouteCommand;
import io.muster.cli.internal.group.ScheduleCommand;
import io.muster.cli.internal.job.ArtifactCommand;
import io.muster.cli.internal.job.JobChanges;
import io.muster.cli.internal.job.JobCommand;
import io.muster.cli.internal.job.JobsCommand;
import io.muster.cli.internal.job.SkipCommand;
import io.muster.cli.internal.job.SubmitCommand;
import io.muster.cli.internal.key.KeyCommand;
import io.muster.cli.internal.offline.OutboxCommand;
import io.muster.cli.internal.offline.ReplicaCommand;
import io.muster.cli.internal.offline.RestoreCommand;
import io.muster.cli.internal.offline.SnapshotCommand;
import io.muster.cli.internal.offline.SyncCommand;
import io.muster.cli.internal.op.LogCommand;
import io.muster.cli.internal.op.OpCommand;
import io.muster.cli.internal.worker.WorkerCommand;
import io.muster.cli.internal.worker.WorkersCommand;
import java.util.List;

/** Every top-level command, in the order of the help. */
final class Subcommands {
  static final List<Class<?>> ALL =
      List.of(
          // Running Muster
          DemoCommand.class,
          DevCommand.class,
          ServeCommand.class,
          DoctorCommand.class,
          ClusterCommand.class,
          ConsoleCommand.class,
          BenchCommand.class,

          // Jobs
          SubmitCommand.class,
          WorkerCommand.class,
          JobsCommand.class,
          JobCommand.class,
          JobChanges.Cancel.class,
          JobChanges.Retry.class,
          SkipCommand.class,
          PauseCommand.class,
          ResumeCommand.class,
          ScheduleCommand.class,
          LimitCommand.class,
          ArtifactCommand.class,
          WorkersCommand.class,

          // Graphs
          RunCommand.class,
          GraphCommand.class,

          // Keys and groups
          KeyCommand.class,
          GroupCommand.class,
          MemberCommand.class,
          ContextCommand.class,
          DelegateCommand.class,
          JoinCommand.class,
          RevokeCommand.class,
          RouteCommand.class,
          CoordinatorCommand.class,

          // Audit
          LogCommand.class,
          AuditCommand.class,

          // Working offline
          SyncCommand.class,
          OutboxCommand.class,
          ReplicaCommand.class,
          OpCommand.class,

          // Backups
          SnapshotCommand.class,
          RestoreCommand.class,

          // The shell
          CompletionCommand.class);

  private Subcommands() {}
}
