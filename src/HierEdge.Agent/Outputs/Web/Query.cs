using System.Globalization;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using Microsoft.AspNetCore.Http;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>A request's parameters. Every fault is an <see cref="InputException"/> that names the parameter.</summary>
internal sealed class Query(IQueryCollection parameters)
{
    private static readonly string[] TimeFormats = ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd'T'HH:mmK"];

    public bool IsLoggedIn { get; init; }

    /// <summary>Refuses every other parameter, so that a misspelt <c>node</c> is not answered with the total.</summary>
    public void Allow(params string[] known)
    {
        if (parameters.Keys.FirstOrDefault(name => !known.Contains(name)) is { } unknown)
            throw new InputException($"{unknown}: unknown parameter. Known here: {string.Join(", ", known)}.");
    }

    public string? Text(string name) => parameters[name] switch
    {
        [] => null,
        [var text] => text,
        _ => throw new InputException($"{name}: give it once."),
    };

    /// <summary>The first choice is the default.</summary>
    public string Choice(string name, params string[] choices) => Text(name) switch
    {
        null => choices[0],
        var text when choices.Contains(text) => text,
        var text => throw new InputException($"{name}: '{text}' is not one of {string.Join(", ", choices)}."),
    };

    /// <summary>ISO 8601 with an offset, milliseconds since 1970 as Grafana gives them, or a date, which starts in a zone.</summary>
    public DateTimeOffset? Instant(string name, TimeZoneInfo zone)
    {
        // An offset's plus sign arrives as a space unless the client escaped it.
        if (Text(name)?.Replace(' ', '+') is not { } text)
            return null;
        if (text.Length is >= 11 and <= 13 && long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var milliseconds))
            return DateTimeOffset.FromUnixTimeMilliseconds(milliseconds);
        if (DateTime.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out var day)
            && day.Year is >= 1970 and < 3000)
        {
            return StartOf(day, zone);
        }
        return text is [.., 'Z'] or [.., '+' or '-', _, _, ':', _, _]
            && DateTimeOffset.TryParseExact(text, TimeFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var instant)
            && instant.Year is >= 1970 and < 3000
            ? instant
            : throw new InputException(
                $"{name}: '{text}' must be a time such as 2026-03-02T09:00:00Z, a date such as 2026-03-02, or milliseconds since 1970.");
    }

    public int Node(Site site)
    {
        var path = Text("node") ?? site.Hierarchy.Nodes[0];
        return site.Hierarchy.IndexOf(path) is >= 0 and var node
            ? node
            : throw new InputException($"node: there is no '{path}'. /api/nodes lists them.");
    }

    // In some zones the clocks change at midnight, so that it comes twice or not at all. No zone is more than 14 hours ahead of UTC.
    private static DateTimeOffset StartOf(DateTime day, TimeZoneInfo zone)
    {
        var instant = new DateTimeOffset(day, TimeSpan.FromHours(14)).ToUniversalTime();
        while (TimeZoneInfo.ConvertTime(instant, zone).DateTime < day)
            instant = instant.AddMinutes(15);
        return instant;
    }
}
