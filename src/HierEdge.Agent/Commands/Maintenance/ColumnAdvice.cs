using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Commands.Maintenance;

/// <summary>Says what to do about imported columns that are no meters of the site.</summary>
internal static class ColumnAdvice
{
    /// <summary>Nobody checks more guesses than this, and each one searches all the meters.</summary>
    private const int MaxGuesses = 100;

    /// <param name="site">The meters.</param>
    /// <param name="columns">For each column that was read, the text that picks it in <c>--column</c>, and its series.</param>
    /// <param name="isStored">False after a dry run.</param>
    public static IEnumerable<string> Notes(Site site, IReadOnlyList<(string Header, string Node)> columns, bool isStored)
    {
        string[] nodes = [.. columns.Select(column => column.Node).Distinct()];
        string[] unknown = [.. nodes.Except(site.Meters.Select(meter => meter.Node))];
        if (unknown.Length == 0)
            yield break;

        var names = string.Join(", ", unknown);
        yield return unknown.Length == nodes.Length
            ? $"warning: Nothing matches: no column is a meter in the site file, so these series are stored but not forecast: {names}"
            : unknown is [var only] ? $"'{only}' is not a meter in the site file, so it is stored but not forecast."
            : $"{unknown.Length} columns are not meters in the site file, so they are stored but not forecast: {names}";

        var free = site.Meters.ExceptBy(nodes, meter => meter.Node).ToList();
        var pairs = Pair([.. unknown.Take(MaxGuesses)], free);
        if (pairs.Count > 0)
        {
            // With --column, only the named columns are read. So the columns that match already are named too.
            var options = from column in columns
                          let node = pairs.GetValueOrDefault(column.Node, column.Node)
                          where !unknown.Contains(node)
                          select $"--column {AgentAdvice.Quoted($"{column.Header}={node}")}";
            yield return "To give columns to meters, import the file again with these options. Each pair is a guess, so check it first:";
            yield return $"  {string.Join(' ', options)}";
        }
        if (isStored)
            yield return "'hieredge series' lists the stored series, and can rename or remove them.";
    }

    /// <summary>Pairs series with meters by label or similar name. If nothing in the names helps, it pairs them in order.</summary>
    private static Dictionary<string, string> Pair(string[] unknown, List<Meter> free)
    {
        Func<string, Meter?>[] guesses =
        [
            name => free.Find(meter => Letters(name) == Letters(meter.Node) || Letters(name) == Letters(meter.Label ?? meter.Node)),
            name => Spelling.Nearest(name, free.Select(meter => meter.Node)) is { } node ? free.Find(meter => meter.Node == node) : null,
            name => free.Find(meter => Letters(name).Contains(Letters(meter.Node.Split('/')[^1]), StringComparison.Ordinal)),
            _ => free.FirstOrDefault(),
        ];
        Dictionary<string, string> pairs = [];
        foreach (var guess in guesses)
        {
            foreach (var name in unknown.Where(name => !pairs.ContainsKey(name)))
            {
                if (guess(name) is { } meter && free.Remove(meter))
                    pairs[name] = meter.Node;
            }
        }
        return pairs;
    }

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();
}
