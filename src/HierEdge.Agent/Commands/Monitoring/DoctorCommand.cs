using System.Text.Json;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Hosting.Doctor;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Commands.Monitoring;

internal static class DoctorCommand
{
    private const string SiteFileCheck = "site file";

    public static Verb Create(Terminal terminal)
    {
        var config = CommonOptions.Config();
        var format = CommonOptions.Format(OutputFormat.Table);
        var command = new Verb("doctor", "Check the installation, and say how to fix what is wrong.");
        command.Add(OptionGroup.Site, config);
        command.Add(OptionGroup.Printing, format);
        command.SetAction(async (parsed, cancellation) =>
        {
            var path = parsed.GetRequiredValue(config);
            Site site;
            try
            {
                site = SiteFile.Load(path);
                // For a user who may not look, every check would fail. If it is the service that may not, that is a finding.
                if (!Sandbox.IsInside)
                    ControlSocket.RequireAccess(site.StorageDirectory);
            }
            catch (Exception refusal) when (refusal is InputException or FailureException && parsed.GetValue(format) != OutputFormat.Table)
            {
                // A program that reads the CSV or JSON must also learn from it why nothing was checked.
                var (check, exitCode) = refusal is InputException ? (SiteFileCheck, ExitCode.BadInput) : ("store", ExitCode.Failed);
                Write(terminal.Out, [Finding.Problem(check, refusal.Message)], parsed.GetValue(format));
                terminal.Note($"error: {refusal.Message}");
                return exitCode;
            }

            async Task<List<Finding>> CheckHereAsync() =>
            [
                Finding.Ok(SiteFileCheck, $"{path}: {site.Meters.Count} meter(s) in {site.Hierarchy.Count} nodes."),
                .. await InstallationChecks.RunAsync(site, InputKinds.All, terminal.Host(), cancellation),
            ];
            var findings = await ServiceChecks.RunAsync(site, CheckHereAsync, cancellation);
            Write(terminal.Out, findings, parsed.GetValue(format));
            return findings.Any(finding => finding.Level == Verdict.Problem) ? ExitCode.Failed : ExitCode.Success;
        });
        return command.WithExamples("sudo hieredge doctor", "hieredge doctor --config site.toml --format json");
    }

    private static void Write(TextWriter writer, List<Finding> findings, OutputFormat format)
    {
        static string Name(Finding finding) => finding.Level.ToString().ToLowerInvariant();
        int Count(Verdict level) => findings.Count(finding => finding.Level == level);
        switch (format)
        {
            case OutputFormat.Json:
                var diagnosis = new Diagnosis(Ok: Count(Verdict.Problem) == 0, findings);
                writer.WriteLine(JsonSerializer.Serialize(diagnosis, PublicJson.Contract.Diagnosis));
                break;
            case OutputFormat.Csv:
                writer.WriteCsvRow("level", "check", "message");
                foreach (var finding in findings)
                    writer.WriteCsvRow(Name(finding), finding.Check, finding.Message);
                break;
            default:
                foreach (var finding in findings)
                {
                    var level = finding.Level == Verdict.Ok ? Name(finding) : Name(finding).ToUpperInvariant();
                    writer.WriteLine($"{level,-7}  {finding.Check,-11}  {finding.Message}");
                }
                writer.WriteLine();
                writer.WriteLine($"{Count(Verdict.Problem)} problem(s), {Count(Verdict.Warning)} warning(s).");
                break;
        }
    }
}
