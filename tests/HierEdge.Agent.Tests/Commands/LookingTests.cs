using System.Security.Cryptography;
using System.Text.Json;
using HierEdge.Agent.Commands;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Tests.Counting;

namespace HierEdge.Agent.Tests.Commands;

/// <summary>No verb that only looks, and no dry run, may change a byte, a name or a time in the store's folder.</summary>
public class LookingTests
{
    private const int Days = 30;

    private static readonly string History = "timestamp,floor1/hvac,floor1/ups,stray\n" + string.Concat(
        Enumerable.Range(0, 24 * Days).Select(hour => $"{LedgerBench.Nine.AddHours(hour):s}Z,{1 + hour % 24},{2 + hour % 7},1\n"));

    public enum Condition
    {
        Sound,
        DraftSiteFile,
        DamagedPage,
        DatabaseMissing,
        OnlyHighWaterLost,
        HalfReplaced,
    }

    [Theory]
    [InlineData(Condition.Sound), InlineData(Condition.DraftSiteFile), InlineData(Condition.DamagedPage)]
    [InlineData(Condition.DatabaseMissing), InlineData(Condition.OnlyHighWaterLost), InlineData(Condition.HalfReplaced)]
    public async Task Every_such_command_works_and_leaves_the_folder_as_it_was(Condition condition)
    {
        await using var site = await SiteInAsync(condition);
        var before = Fingerprint(site);

        foreach (var line in LookingLines(site))
        {
            var outcome = await site.RunAsync(line);

            // The meters are on a chip that does not exist, which is a problem for doctor.
            Assert.True(outcome.ExitCode == (line is ["doctor"] ? 1 : 0), $"{line[0]}: {outcome.Error}");
            Assert.True(before.SequenceEqual(Fingerprint(site)), $"'{string.Join(' ', line)}' changed the folder.");
        }
        await WatchAsync(site);

        Assert.Equal(before, Fingerprint(site));
        Assert.Equal(1 + 24 * Days, (await site.RunAsync("export", "--to", "2026-05-01")).Lines.Length);
    }

    [Fact]
    public async Task No_such_command_creates_a_store()
    {
        await using var site = new SiteOnDisk();
        foreach (var line in LookingLines(site))
            await site.RunAsync(line);
        await WatchAsync(site);

        Assert.False(Directory.Exists(site.Folder.PathOf("store")));
    }

    [Fact]
    public async Task A_running_agent_answers_them_without_a_write()
    {
        await using var site = await SiteInAsync(Condition.Sound);
        File.WriteAllText(site.Config, File.ReadAllText(site.Config).Replace("[storage]", "[storage]\ncommit_seconds = 3600"));
        await site.StartAgentAsync();

        // The agent writes by itself when it starts and when an hour ends, so one quiet round is enough.
        var isUnchanged = false;
        for (var round = 0; round < 5 && !isUnchanged; round++)
        {
            var before = Fingerprint(site);
            foreach (var line in LookingLines(site).Where(line => line[0] is not ("forecast" or "backtest")))
                Assert.Equal(line is ["doctor"] ? 1 : 0, (await site.RunAsync(line)).ExitCode);
            isUnchanged = before.SequenceEqual(Fingerprint(site));
        }
        Assert.True(isUnchanged);
    }

    [Fact]
    public async Task A_draft_shows_its_rename_and_the_real_site_file_still_has_its_history()
    {
        await using var site = await SiteInAsync(Condition.Sound);
        var real = File.ReadAllText(site.Config);
        var export = (await site.RunAsync("export")).Out;
        File.WriteAllText(site.Config, Draft(real));

        var underDraft = await site.RunAsync("export");
        File.WriteAllText(site.Config, real);

        Assert.Equal(export.Replace("floor1/hvac", "chiller"), underDraft.Out);
        Assert.Contains("The store keeps the old name", underDraft.Error);
        Assert.Equal(export, (await site.RunAsync("export")).Out);
    }

    [Fact]
    public async Task Damage_is_reported_as_damage_until_the_agent_has_repaired_it()
    {
        await using var site = await SiteInAsync(Condition.DatabaseMissing);

        var status = await site.RunAsync("status", "--format", "json");
        var disk = JsonElement.Parse(status.Out).GetProperty("disk");
        Assert.Contains("its database is missing", disk.GetProperty("problem").GetString());
        Assert.Null(disk.GetProperty("last_recovery").GetString());
        Assert.Contains("changes nothing", status.Error);
        Assert.Contains("The store is damaged", (await site.RunAsync("doctor")).Out);

        await site.StartAgentAsync();
        await site.StopAgentAsync();
        Assert.Contains("the store was rebuilt", (await site.RunAsync("doctor")).Out);
    }

    private static string Draft(string real) => real.Replace("\"floor1/hvac\"", "\"chiller\"\nrenamed_from = \"floor1/hvac\"");

    private static string[][] LookingLines(SiteOnDisk site) =>
    [
        ["status"], ["doctor"], ["export"], ["series"], ["patterns"], ["backup", site.Folder.PathOf("copy")],
        ["forecast", "--model", "naive"], ["backtest", "--model", "naive", "--horizon", "24"],
        ["import", site.Folder.Write("more.csv", "timestamp,floor1/ups\n2026-03-02T10:00:00Z,9\n"), "--dry-run"],
        ["correct", "floor1/ups", "--from", "2026-03-03", "--to", "2026-03-04", "--blank", "--dry-run"],
        ["series", "rename", "stray", "floor1/ups", "--merge", "--dry-run"], ["series", "remove", "stray", "--dry-run"],
        ["restore", site.Folder.PathOf("copy"), "--print-site-file"],
    ];

    private static async Task<SiteOnDisk> SiteInAsync(Condition condition)
    {
        var site = new SiteOnDisk();
        (await site.ImportAsync(History)).AssertSucceeded();
        site.Count(pulses: 100);
        var database = site.Folder.PathOf("store/store.db");
        switch (condition)
        {
            case Condition.DraftSiteFile:
                File.WriteAllText(site.Config, Draft(File.ReadAllText(site.Config)));
                break;
            case Condition.DamagedPage:
                using (var file = File.OpenHandle(database, access: FileAccess.Write))
                    RandomAccess.Write(file, new byte[8192], RandomAccess.GetLength(file) - 2 * 8192);
                break;
            case Condition.DatabaseMissing:
                File.Delete(database);
                break;
            case Condition.OnlyHighWaterLost:
                Array.ForEach(["high-water", "high-water-copy", "lock"], name => File.Delete(site.Folder.PathOf($"store/{name}")));
                break;
            case Condition.HalfReplaced:
                File.Copy(database, $"{database}.next");
                break;
        }
        return site;
    }

    private static List<string> Fingerprint(SiteOnDisk site)
    {
        var folder = new DirectoryInfo(site.Folder.PathOf("store"));
        string Hash(FileInfo file) =>
            file.Name is "lock" or "agent.sock" ? "" : Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(file.FullName)));
        return
        [
            $"{folder.LastWriteTimeUtc.Ticks}",
            .. folder.GetFiles().Select(file => $"{file.Name} {file.LastWriteTimeUtc.Ticks} {Hash(file)}").Order(StringComparer.Ordinal),
        ];
    }

    /// <summary>Watches until the command has said that it is reading the inputs.</summary>
    private static async Task WatchAsync(SiteOnDisk site)
    {
        using var notes = new StopOnNote();
        var terminal = new Terminal(TextWriter.Null, notes, Stream.Null);
        Assert.Equal(0, await CommandLine.RunAsync(["watch", "--config", site.Config], terminal, notes.Stopping.Token));
    }

    private sealed class StopOnNote : StringWriter
    {
        public CancellationTokenSource Stopping { get; } = new();

        public override void WriteLine(string? value)
        {
            if (value?.Contains("Press Ctrl-C", StringComparison.Ordinal) == true)
                Stopping.Cancel();
        }
    }
}
