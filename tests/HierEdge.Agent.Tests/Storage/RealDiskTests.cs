using System.Diagnostics;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Storage.Files;
using static HierEdge.Agent.Tests.Storage.StoreRig;

namespace HierEdge.Agent.Tests.Storage;

public sealed class RealDiskTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    private string Site => folder.PathOf("var/site");

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_second_opener_is_refused_until_the_first_has_closed()
    {
        using (var first = Open())
        {
            first.Commit([Whole(1, "hvac", 0, 1)], [1]);
            Assert.Contains(Site, Assert.Throws<StoreInUseException>(Open).Message);
        }

        using var second = Open();
        Assert.Equal(1, Assert.Single(All(second, "hvac")).Kwh);
        Assert.True(second.FreeBytes > 0);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_truncated_or_overwritten_file_recovers(bool truncate)
    {
        var table = HourlyHistory(meters: 2, days: 60);
        using (var first = Open())
        {
            first.Import(table, replaceMeasured: false, dryRun: false);
            first.Snapshot();
        }
        var path = Path.Combine(Site, "store.db");
        var bytes = File.ReadAllBytes(path);
        File.WriteAllBytes(path, truncate ? bytes[..30_000] : [.. bytes[..^8192], .. new byte[8192]]);

        using var store = Open();
        store.Backup(folder.PathOf("backup"));
        Assert.NotNull(store.LastRecovery);
        Assert.Equal([.. table[0], .. table[1]], All(store).Select(row => row.Hour.Kwh));
        Assert.Single(Directory.GetFiles(Site, "aside-*-store.db"));
    }

    [Fact]
    public void Files_that_root_creates_belong_to_the_owner_of_the_folder()
    {
        Assert.SkipUnless(Environment.IsPrivilegedProcess, "Only root can give a file away.");
        Directory.CreateDirectory(Site);
        Run("chown", "1234:4321", Site);
        using (var store = Open())
            store.Snapshot();

        var owners = Run("stat", ["-c", "%u:%g", .. Directory.GetFiles(Site)]);
        Assert.Equal(Enumerable.Repeat("1234:4321", 6), owners.Split('\n', StringSplitOptions.RemoveEmptyEntries));
    }

    private static string Run(string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        return process.StandardOutput.ReadToEnd();
    }

    private Store Open() => Store.Open(RealDisk.Instance, Site, TimeProvider.System, new StoreRig());
}
