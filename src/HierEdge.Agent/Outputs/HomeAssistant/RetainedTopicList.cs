using System.Text;
using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs.HomeAssistant;

/// <summary>
/// A file that lists what the site may have left with the broker. A line is a retained topic, or the discovery topic followed by a
/// sensor's id. The broker itself is not asked, because a login may be allowed only to write.
/// </summary>
internal sealed class RetainedTopicList(Site site, DiscoveryPayload discovery)
{
    public const string FileName = "mqtt-retained.txt";

    private readonly string path = Path.Combine(site.StorageDirectory, FileName);
    private readonly SiteTopics topics = new(site.Id);
    private readonly Points points = new(site);
    private readonly string sensorPrefix = $"{discovery.ConfigTopic}/";

    public bool IsSaved => File.Exists(path) && File.ReadLines(path).SequenceEqual(Lines());

    /// <summary>What the file lists and the site no longer has.</summary>
    public (string[] Topics, string[] SensorIds) Leftovers()
    {
        // Another site's lines come from a copied SD card, and its topics are still in use.
        var gone = (File.Exists(path) ? File.ReadLines(path) : []).Except(Lines()).Where(IsTopic).ToList();
        return (
            [.. gone.Where(line => line == discovery.ConfigTopic || line.StartsWith(topics.Prefix, StringComparison.Ordinal))],
            [.. gone.Where(line => line.StartsWith(sensorPrefix, StringComparison.Ordinal)).Select(line => line[sensorPrefix.Length..])]);
    }

    // The folder needs no sync. If a power cut undoes the rename, the same topics are only cleared again.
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

    // The file may be damaged, and a broker hangs up on a malformed topic.
    private static bool IsTopic(string line) =>
        Encoding.UTF8.GetByteCount(line) <= ushort.MaxValue && !line.Any(letter => char.IsControl(letter) || letter is '+' or '#');

    private IEnumerable<string> Lines() => site.Hierarchy.Nodes.SelectMany(TopicsOf).Concat(
        site.Mqtt.HomeAssistant ? discovery.SensorIds.Select(id => sensorPrefix + id).Prepend(discovery.ConfigTopic) : []);

    private IEnumerable<string> TopicsOf(string node, int index) =>
    [
        topics.Forecast(node),
        .. points.Of(index).Select(point => topics.Point(point, node)),
        .. Enum.GetValues<AlertKind>().Select(kind => topics.Alert(kind.Name(), node)),
    ];
}
