using System.Text.RegularExpressions;

namespace HierEdge.TestSupport;

/// <summary>The README or a page under docs, named by its path from the repository's root.</summary>
internal sealed partial class ManualPage(string name)
{
    private readonly string text = File.ReadAllText(Path.Combine(Needs.RepositoryRoot, name)).ReplaceLineEndings("\n");

    public static IEnumerable<ManualPage> All =>
        Directory.GetFiles(Path.Combine(Needs.RepositoryRoot, "docs"), "*.md", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Needs.RepositoryRoot, path))
            .Append("README.md")
            .Order(StringComparer.Ordinal)
            .Select(path => new ManualPage(path));

    public string Name => name;

    /// <summary>The targets of the page's links and images, apart from web addresses.</summary>
    public IEnumerable<string> RelativeLinks =>
        Link().Matches(Prose).Select(link => link.Groups[1].Value).Where(target => !target.Contains("://", StringComparison.Ordinal));

    /// <summary>The anchors that GitHub gives the page's headings.</summary>
    public IEnumerable<string> Anchors =>
        Heading().Matches(Prose).Select(heading => Punctuation().Replace(heading.Groups[1].Value, "").Replace(' ', '-').ToLowerInvariant());

    /// <summary>The arguments of each <c>hieredge</c> command in the page's shell examples, without comments and redirections.</summary>
    public IEnumerable<string[]> CommandLines =>
        Examples("sh")
            .SelectMany(script => Invocation().Matches(script.Replace("\\\n", " ", StringComparison.Ordinal)))
            .Select(line => Word().Matches(line.Groups[1].Value).Select(word => word.Value.Trim('"')).ToArray());

    private string Prose => CodeBlock().Replace(text, "");

    public IEnumerable<string> Examples(string language) =>
        CodeBlock().Matches(text).Where(block => block.Groups[1].Value == language).Select(block => block.Groups[2].Value);

    /// <summary>The examples between a second-level heading and the next, in their order.</summary>
    public IEnumerable<(string Language, string Text)> Blocks(string heading) =>
        CodeBlock().Matches(text.Split("\n## ").Single(section => section.StartsWith($"{heading}\n", StringComparison.Ordinal)))
            .Select(block => (block.Groups[1].Value, block.Groups[2].Value));

    /// <summary>The path from the repository's root of the file that a link on this page leads to.</summary>
    public string Resolve(string link) =>
        link.Split('#')[0] is { Length: > 0 } target
            ? Path.GetRelativePath(Needs.RepositoryRoot, Path.GetFullPath(Path.Combine(Needs.RepositoryRoot, name, "..", target)))
            : name;

    [GeneratedRegex(@"^```(\w*)\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex CodeBlock();

    [GeneratedRegex(@"\]\(([^)]+)\)")]
    private static partial Regex Link();

    [GeneratedRegex("^#+ (.+)$", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();

    [GeneratedRegex(@"^(?:(?:sudo )?hieredge|dotnet run --project src/HierEdge.Agent --)([^#>|\n]*)", RegexOptions.Multiline)]
    private static partial Regex Invocation();

    [GeneratedRegex(@"""[^""]*""|\S+")]
    private static partial Regex Word();
}
