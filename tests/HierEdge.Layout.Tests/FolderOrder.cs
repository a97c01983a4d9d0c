namespace HierEdge.Layout.Tests;

/// <summary>
/// The direction of a project's folders. Code may use only its own row and the rows before it, so there can be no cycle.
/// </summary>
/// <param name="rows">
/// <c>Models/</c> is the files of that folder, without its subfolders, and <c>./</c> is those of the project's own folder.
/// <c>Models/ModelTable.cs</c> is one file that stands apart from its folder.
/// <c>Models/*/</c> is every subfolder that has no row of its own. Those subfolders may not use each other.
/// </param>
internal sealed class FolderOrder(params string[] rows)
{
    /// <summary>Lists each use against the order, each folder that has no row, and each row that matches no file.</summary>
    public IEnumerable<string> Violations(ProjectSource source)
    {
        var parts = source.Files.Select(PartOf).Distinct().ToList();
        var withoutRow = parts.Where(part => RowOf(part) < 0).Select(part => $"{part} has no row in the order.");
        var withoutFiles = rows.Except(parts).Where(row => !row.EndsWith("*/", StringComparison.Ordinal))
            .Select(row => $"The row {row} matches no file.");
        var againstOrder =
            from use in source.Uses()
            let user = PartOf(use.User)
            let used = PartOf(use.Used)
            where user != used && RowOf(user) >= 0 && RowOf(used) >= RowOf(user)
            select $"{use.User} uses {use.TypeName}, but {used} does not come before {user}.";
        return [.. withoutRow, .. withoutFiles, .. againstOrder];
    }

    private string PartOf(string file) => rows.Contains(file) ? file : ProjectSource.FolderOf(file);

    private int RowOf(string part)
    {
        var parent = ProjectSource.FolderOf(part.TrimEnd('/'));
        return rows.Contains(part) ? Array.IndexOf(rows, part) : Array.IndexOf(rows, $"{parent}*/");
    }
}
