using System.Runtime.Versioning;
using System.Text.RegularExpressions;

namespace HierEdge.EndToEnd.Tests;

[SupportedOSPlatform("linux")]
public sealed class PackageTests : IDisposable
{
    private readonly SystemImage image = new();

    private static string Deb => Package(Hieredge.HostRuntime, "*.deb");

    public void Dispose() => image.Dispose();

    [Theory]
    [InlineData(Hieredge.X64, "amd64")]
    [InlineData(Hieredge.Arm64, "arm64")]
    public async Task Each_architecture_has_a_deb_of_its_own_binary_and_checksums_that_match(string runtime, string architecture)
    {
        var deb = Package(runtime, "*.deb");

        var sums = await RunAsync("env", "-C", Path.GetDirectoryName(deb)!, "LC_ALL=C", "sha256sum", "--check", "SHA256SUMS");
        var fields = await RunAsync("dpkg-deb", "--field", deb);
        await RunAsync("dpkg-deb", "--extract", deb, image.Root);

        Assert.Contains(".deb: OK", sums.Out);
        Assert.Contains(".tar.gz: OK", sums.Out);
        Assert.Contains($"Architecture: {architecture}\n", fields.Out);
        Assert.Matches(@"Depends: libc6 \(>= 2\.34\), libssl3.*tzdata", fields.Out);
        await RunAsync("cmp", Hieredge.PathFor(runtime), image.PathOf("usr/bin/hieredge"));
    }

    [Theory]
    [InlineData("GLIBC_2.4 GLIBC_2.34", "2.34", false)]
    [InlineData("GLIBC_2.38 GLIBC_2.4", "2.38", true)]
    [InlineData("GLIBC_2.34 GLIBC_ABI_DT_RELR", "2.36", true)]
    public async Task The_build_warns_of_a_binary_that_needs_more_than_glibc_2_34(string versions, string needed, bool warns)
    {
        File.WriteAllText(image.PathOf("binary"), versions.Replace(' ', '\0'));
        var script = Path.Combine(Needs.RepositoryRoot, "firmware-config", "needed-glibc.sh");

        var outcome = await RunAsync("bash", script, image.PathOf("binary"));

        Assert.Equal((needed, warns), (outcome.Out.Trim(), outcome.Error.Contains("NOT START")));
    }

    [Fact]
    public async Task The_deb_sets_up_the_service_says_what_is_next_and_runs_the_demo()
    {
        var outcome = await image.DpkgAsync("--install", Deb);

        await AssertInstalledAsync(outcome, "/usr");
    }

    [Fact]
    public async Task Upgrading_the_deb_restarts_the_service_and_not_even_a_purge_takes_the_users_files()
    {
        await image.DpkgAsync("--install", await OlderDebAsync());
        image.AddUsersFiles();
        image.FakeRunningSystemd();

        await image.DpkgAsync("--install", Deb);
        AssertUpgraded();

        await image.DpkgAsync("--remove", "hieredge");
        image.AssertUsersFilesAreKept();
        await image.DpkgAsync("--purge", "hieredge");
        AssertRemoved();
    }

    [Fact]
    public async Task An_upgrade_leaves_a_disabled_service_disabled()
    {
        await image.DpkgAsync("--install", await OlderDebAsync());
        image.DisableService();

        await image.DpkgAsync("--install", Deb);

        Assert.False(image.StartsAtBoot);
    }

    [Fact]
    public async Task The_tarball_sets_up_the_service_says_what_is_next_and_runs_the_demo()
    {
        var outcome = (await InstallTarballAsync()).Succeeded();

        await AssertInstalledAsync(outcome, "/usr/local");
    }

    [Fact]
    public async Task Upgrading_from_the_tarball_restarts_the_service_and_removal_keeps_the_users_files()
    {
        (await InstallTarballAsync()).Succeeded();
        image.AddUsersFiles();
        image.FakeRunningSystemd();

        (await InstallTarballAsync()).Succeeded();
        AssertUpgraded();

        (await InstallTarballAsync("--remove")).Succeeded();
        AssertRemoved();
    }

    [Fact]
    public async Task The_tarball_refuses_to_shadow_the_deb()
    {
        await image.DpkgAsync("--install", Deb);

        var outcome = await InstallTarballAsync();

        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains(".deb is installed", outcome.Error);
        Assert.False(Directory.Exists(image.PathOf("usr/local")));
    }

    private static string Package(string runtime, string pattern)
    {
        var found = Directory.GetFiles(Path.GetDirectoryName(Hieredge.PathFor(runtime))!, pattern);
        Needs.That(found.Length > 0, $"needs the packages: run ./publish.sh {runtime}");
        return Assert.Single(found);
    }

    private static async Task<Outcome> RunAsync(string program, params string[] arguments) =>
        (await RunningProgram.RunAsync(program, arguments)).Succeeded();

    private async Task<string> OlderDebAsync()
    {
        await RunAsync("dpkg-deb", "--raw-extract", Deb, image.PathOf("older"));
        var control = image.PathOf("older/DEBIAN/control");
        File.WriteAllText(control, Regex.Replace(File.ReadAllText(control), "(?m)^Version: .*", "Version: 0.0.1"));
        await RunAsync("dpkg-deb", "-Znone", "--build", image.PathOf("older"));
        return image.PathOf("older.deb");
    }

    private async Task<Outcome> InstallTarballAsync(params string[] arguments)
    {
        using var unpacked = new TemporaryFolder();
        await RunAsync("tar", "-xf", Package(Hieredge.HostRuntime, "*.tar.gz"), "-C", unpacked.Root, "--strip-components=1");
        return await RunningProgram.RunAsync("env", [$"DESTDIR={image.Root}", unpacked.PathOf("install.sh"), .. arguments]);
    }

    private async Task AssertInstalledAsync(Outcome installing, string prefix)
    {
        var binary = $"{image.Root}{prefix}/bin/hieredge";
        Assert.Contains("sudo hieredge init", installing.Out);
        Assert.True(image.StartsAtBoot);
        Assert.True(File.Exists($"{image.Root}{prefix}/share/hieredge/head-office.toml"));
        Assert.True(File.Exists($"{image.Root}{prefix}/share/hieredge/mosquitto/sites.acl"));
        Assert.True(File.Exists($"{image.Root}{prefix}/share/hieredge/simulated-office.csv"));
        Assert.True(File.Exists($"{image.Root}{prefix}/share/doc/hieredge/install/installing.md"));
        var unit = File.ReadLines($"{image.Root}{prefix}/lib/systemd/system/hieredge.service");
        Assert.Contains($"ExecStart={prefix}/bin/hieredge run", unit);
        Assert.Matches("(?m)^hieredge:", File.ReadAllText(image.PathOf("etc/passwd")));

        // The image had gpio with a member already, and no i2c.
        var groups = File.ReadAllText(image.PathOf("etc/group"));
        Assert.Matches("(?m)^gpio:x:997:(hieredge,pi|pi,hieredge)$", groups);
        Assert.Matches(@"(?m)^i2c:x:\d+:hieredge$", groups);

        await RunAsync(binary, "init", "--config", image.PathOf("etc/hieredge/site.toml"));
        Assert.Contains("[[meter]]", File.ReadLines(image.PathOf("etc/hieredge/site.toml")));
        await InstalledDemo.AssertRunsAsync(image.Root, binary);
    }

    private void AssertUpgraded()
    {
        Assert.Equal(["daemon-reload", "try-restart hieredge.service", "--quiet is-active hieredge.service"], image.SystemctlCalls);
        Assert.True(image.StartsAtBoot);
        image.AssertUsersFilesAreKept();
    }

    private void AssertRemoved()
    {
        Assert.Contains("stop hieredge.service", image.SystemctlCalls);
        Assert.False(image.StartsAtBoot);
        var usr = Directory.CreateDirectory(image.PathOf("usr"));
        Assert.Empty(usr.GetFiles("*", SearchOption.AllDirectories));
        image.AssertUsersFilesAreKept();
    }
}
