namespace HierEdge.Layout.Tests;

/// <summary>What the layout of every project must satisfy. A project's own class gives its folder and its order.</summary>
public abstract class ProjectLayoutTests(string project, params string[] order)
{
    private const int MaxFilesPerFolder = 16;

    [Fact]
    public void A_folder_uses_only_the_folders_before_it() => AssertNone(new FolderOrder(order).Violations(ProjectSource.Read(project)));

    [Fact]
    public void No_folder_has_too_many_files() => AssertNone(ProjectSource.Read(project).FoldersWithMoreFilesThan(MaxFilesPerFolder));

    [Fact]
    public void No_two_types_share_a_name() => AssertNone(ProjectSource.Read(project).SharedTypeNames());

    // Assert.Empty would print only the start of the first few findings.
    private static void AssertNone(IEnumerable<string> findings)
    {
        var lines = string.Join('\n', findings);
        Assert.True(lines.Length == 0, lines);
    }
}
