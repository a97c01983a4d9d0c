using System.CommandLine;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>The option <c>--explain [NODE]</c>. The parser gives it the next word, even if that word is the history file.</summary>
internal sealed class ExplainFlag
{
    private static readonly string[] TableEndings = [".csv", ".tsv", ".txt", ".xlsx", ".json", ".gz", ".zip"];

    public Option<string?> Option { get; } = new("--explain")
    {
        Description = $"Print how one node's forecast was made, instead of the forecast. The default node is {NodePath.Root}.",
        HelpName = "[NODE]",
        Arity = ArgumentArity.ZeroOrOne,
    };

    /// <summary>The node is null if no explanation was asked for.</summary>
    public (string? File, string? Node) Read(ParseResult parsed, string? file) => parsed.GetValue(Option) switch
    {
        null => (file, parsed.GetResult(Option) is null ? null : NodePath.Root),
        var word when file is null && IsFile(word) => (word, NodePath.Root),
        var node => (file, node),
    };

    public static NodeForecast Find(HierarchyForecast forecast, string typed)
    {
        var names = forecast.Hierarchy.Nodes;
        return forecast.Nodes.FirstOrDefault(node => node.Node == typed)
            ?? forecast.Nodes.FirstOrDefault(node => node.Node == NodePath.Normalize(typed))
            ?? throw new InputException(
                $"There is no node '{typed}' to explain.{Spelling.Suggestion(typed, names)} Leave out --explain to see every node.");
    }

    private static bool IsFile(string word) => word == "-" || (word != NodePath.Root && File.Exists(word))
        || TableEndings.Any(ending => word.EndsWith(ending, StringComparison.OrdinalIgnoreCase));
}
