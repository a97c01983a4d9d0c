using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace HierEdge.Layout.Tests;

/// <summary>The code of one file names a type, or a member of a type, that another file declares.</summary>
internal sealed record FileUse(string User, string Used, string TypeName);

/// <summary>The source of one project, bound by the compiler. Paths are relative to the project's folder.</summary>
internal sealed class ProjectSource
{
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Net.Http;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    private static readonly MetadataReference[] Assemblies =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    private readonly SyntaxTree[] trees;
    private readonly CSharpCompilation compilation;

    public ProjectSource(params IEnumerable<(string Path, string Code)> files)
    {
        trees = [.. files.Select(file => CSharpSyntaxTree.ParseText(file.Code, path: file.Path))];
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true);
        compilation = CSharpCompilation.Create("Source", [.. trees, CSharpSyntaxTree.ParseText(ImplicitUsings)], Assemblies, options);
    }

    public IEnumerable<string> Files => trees.Select(tree => tree.FilePath);

    /// <summary>Reads a project of the repository, such as <c>src/HierEdge.Forecasting</c>.</summary>
    public static ProjectSource Read(string project)
    {
        var root = Path.Combine(Needs.RepositoryRoot, project);
        return new ProjectSource(Directory.EnumerateFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(root, file).Replace('\\', '/'))
            .Where(path => path.Split('/')[0] is not ("bin" or "obj"))
            .Order(StringComparer.Ordinal)
            .Select(path => (path, File.ReadAllText(Path.Combine(root, path)))));
    }

    /// <summary>The folder of a file with a final slash, or <c>./</c> for the project's own folder.</summary>
    public static string FolderOf(string path) => path.Contains('/', StringComparison.Ordinal) ? path[..(path.LastIndexOf('/') + 1)] : "./";

    /// <summary>Finds the uses in signatures and in bodies, constants and enums included. A link in a comment is not a use.</summary>
    public IEnumerable<FileUse> Uses() => trees.AsParallel().AsOrdered().SelectMany(UsesIn);

    public IEnumerable<string> FoldersWithMoreFilesThan(int maxFiles) =>
        Files.CountBy(FolderOf).Where(folder => folder.Value > maxFiles).Select(folder => $"{folder.Key} has {folder.Value} files.");

    /// <summary>Lists the names that several top-level types have. The parts of a partial type are one type.</summary>
    public IEnumerable<string> SharedTypeNames() =>
        from type in compilation.GetSymbolsWithName(_ => true, SymbolFilter.Type)
        where type.ContainingType is null
        group type.Locations[0].SourceTree!.FilePath by type.Name into files
        where files.Count() > 1
        select $"{files.Key} is declared in {string.Join(" and ", files.Order(StringComparer.Ordinal))}.";

    private IEnumerable<FileUse> UsesIn(SyntaxTree tree)
    {
        var model = compilation.GetSemanticModel(tree);
        var uses =
            from node in tree.GetRoot().DescendantNodes()
            where node is SimpleNameSyntax or ImplicitObjectCreationExpressionSyntax
            let found = model.GetSymbolInfo(node)
            // A call that involves generated code does not bind here, but the compiler still names its candidates.
            let symbol = found.Symbol ?? found.CandidateSymbols.FirstOrDefault()
            where symbol is INamedTypeSymbol or IMethodSymbol or IPropertySymbol or IFieldSymbol or IEventSymbol
            let type = symbol as INamedTypeSymbol ?? symbol.ContainingType
            where type is { IsTupleType: false, IsAnonymousType: false }
            let declaration = symbol.OriginalDefinition.Locations.FirstOrDefault()?.SourceTree
            where declaration is not null && declaration != tree
            select new FileUse(tree.FilePath, declaration.FilePath, type.Name);
        return uses.Distinct();
    }
}
