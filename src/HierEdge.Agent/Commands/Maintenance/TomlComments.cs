using System.Text;

namespace HierEdge.Agent.Commands.Maintenance;

/// <summary>No key of a site file takes a secret, but people write passwords into comments.</summary>
internal static class TomlComments
{
    /// <summary>Takes every comment out of valid TOML. A line that held nothing else goes too.</summary>
    public static string Remove(string toml)
    {
        var kept = new StringBuilder();
        for (var at = 0; at < toml.Length;)
        {
            if (toml[at] != '#')
            {
                var end = toml[at] is '"' or '\'' ? EndOfText(toml, at) : at + 1;
                kept.Append(toml, at, end - at);
                at = end;
                continue;
            }
            while (kept.Length > 0 && kept[^1] is ' ' or '\t')
                kept.Length--;
            var lineEnd = toml.IndexOf('\n', at) is >= 0 and var found ? found : toml.Length;
            at = kept.Length == 0 || kept[^1] == '\n' ? lineEnd + 1 : lineEnd;
        }
        return kept.ToString();
    }

    private static int EndOfText(string toml, int start)
    {
        var quote = toml[start];
        var triple = new string(quote, 3);
        var mark = toml.AsSpan(start).StartsWith(triple) ? triple : $"{quote}";
        var at = start + mark.Length;
        while (at < toml.Length && !toml.AsSpan(at).StartsWith(mark))
            at += quote == '"' && toml[at] == '\\' ? 2 : 1;

        // A text in triple quotes may end with quotes of its own.
        at += mark.Length;
        while (mark == triple && at < toml.Length && toml[at] == quote)
            at++;
        return Math.Min(at, toml.Length);
    }
}
