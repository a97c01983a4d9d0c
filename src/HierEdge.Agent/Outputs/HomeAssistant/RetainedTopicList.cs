using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Outputs.Mqtt;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Outputs.HomeAssistant;

/// <summary>
/// What the site may have left with the broker, in a file of one line each: a retained topic, or the discovery topic and
/// a sensor's id below it. The broker is not asked, because a login may be allowed only to write.
/// </summary>
internal sealed class RetainedTopicList(Site site, DiscoveryPayload homeAssistant)
{
    public const string FileName = "mqtt-retained.txt";

    private readonly string path = Path.Combine(site.StorageDirectory, FileName);
    private readonly SiteTopics topics = new(site.Id);
    private readonly Points points = new(site);
    private readonly string sensorPrefix = $"{homeAssistant.ConfigTopic}/";

    public bool IsSaved => File.Exists(path) && File.ReadLines(path).SequenceEqual(Lines());

    /// <summary>What the file lists and the site no longer has.</summary>
    public (string[] Topics, string[] SensorIds) Leftovers()
    {
        // Another site's lines come from a copied SD card, and its topics are still in use.
        var gone = (File.Exists(path) ? File.ReadLines(path) : []).Except(Lines()).Where(NodePath.IsValid).ToList();
        return (
            [.. gone.Where(line => line == homeAssistant.ConfigTopic || line.StartsWith(topics.Prefix, StringComparison.Ordinal))],
            [.. gone.Where(line => line.StartsWith(sensorPrefix, StringComparison.Ordinal)).Select(line => line[sensorPrefix.Length..])]);
    }

    // A power cut that undoes the rename only has the same topics cleared again, so the folder needs no sync.
    public void Save()
    {
        var partial = $"{path}.new";
        using (var file = File.Create(partial))
        using (var text = new StreamWriter(file))
        {
            foreach (var line in Lines())
                text.WriteLine(line);
            text.Flush();
            file.Flush(flushToDisk: true);
        }
        File.Move(partial, path, overwrite: true);
    }

    private IEnumerable<string> Lines() => site.Hierarchy.Nodes.SelectMany(TopicsOf).Concat(
        site.Mqtt.HomeAssistant ? homeAssistant.SensorIds.Select(id => sensorPrefix + id).Prepend(homeAssistant.ConfigTopic) : []);

    private IEnumerable<string> TopicsOf(string node, int index) =>
    [
        topics.Forecast(node),
        .. points.Of(index).Select(point => topics.Point(point, node)),
        .. Enum.GetValues<AlertKind>().Select(kind => $"{topics.Prefix}alert/{kind.Name()}/{node}"),
    ];
}
