using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Hosting;

/// <summary>Loads a site file with the parsers of every input and output. Every fault is an <see cref="InputException"/>.</summary>
internal static class SiteFile
{
    private static readonly SiteParsers Parsers = new(
        [.. InputKinds.All.Select(kind => kind.MeterParser).OfType<InputParser<MeterInput>>()],
        [.. InputKinds.All.Select(kind => kind.TemperatureParser).OfType<InputParser<TemperatureInput>>()],
        [.. OutputKinds.All.Select(kind => kind.Table).OfType<TableParser>()]);

    public static Site Load(string path) => SiteReader.Load(path, Parsers);

    public static Site Parse(string text, string path) => SiteReader.Parse(text, path, Parsers);
}
