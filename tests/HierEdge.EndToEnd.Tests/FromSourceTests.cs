using System.IO.Compression;

namespace HierEdge.EndToEnd.Tests;

public sealed class FromSourceTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    // One test, so that the three share one build.
    [Fact]
    public async Task A_clone_runs_the_demo_and_packs_the_library_and_a_tool_that_runs_it_too()
    {
        var (clone, feed, tools) = (await CloneAsync(), folder.PathOf("feed"), folder.PathOf("tools"));

        // The analyzers take most of a build's time, and have run in the build of this test.
        foreach (var project in (string[])["src/HierEdge.Forecasting", "src/HierEdge.Agent"])
            await RunAsync(clone, "dotnet", "pack", project, "--output", feed, "--disable-build-servers", "-p:RunAnalyzers=false");
        await InstalledDemo.AssertRunsAsync(clone, "dotnet", "run", "--project", "src/HierEdge.Agent", "-c", "Release", "--no-build", "--");

        Directory.Delete(clone, recursive: true);
        await RunAsync(folder.Root, "dotnet", "tool", "install", "HierEdge", "--tool-path", tools, "--source", feed);
        await InstalledDemo.AssertRunsAsync(folder.Root, Path.Combine(tools, "hieredge"));

        using var library = ZipFile.OpenRead(Assert.Single(Directory.GetFiles(feed, "HierEdge.Forecasting.*.nupkg")));
        Assert.Superset(
            new HashSet<string> { "library.md", "lib/net10.0/HierEdge.Forecasting.dll", "lib/net10.0/HierEdge.Forecasting.xml" },
            library.Entries.Select(entry => entry.FullName).ToHashSet());
    }

    private static async Task RunAsync(string workingFolder, params string[] command) =>
        (await RunningProgram.RunAsync("env", ["-C", workingFolder, .. command])).Succeeded();

    /// <summary>Clones a fresh commit of the working tree: the code as it stands, less what git ignores.</summary>
    private async Task<string> CloneAsync()
    {
        var (git, origin) = (Needs.Program("git", "git"), folder.PathOf("origin.git"));
        string[] gitOnOrigin = ["GIT_CONFIG_GLOBAL=/dev/null", git, $"--git-dir={origin}", "--work-tree=."];
        await RunAsync(folder.Root, git, "init", "--bare", origin);
        await RunAsync(Needs.RepositoryRoot, [.. gitOnOrigin, "add", "--all"]);
        await RunAsync(Needs.RepositoryRoot, [.. gitOnOrigin, "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Test"]);
        await RunAsync(folder.Root, git, "clone", $"file://{origin}", "clone");
        return folder.PathOf("clone");
    }
}
