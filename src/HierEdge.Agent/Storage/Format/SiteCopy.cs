using System.Text;
using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Storage.Format;

/// <summary>The site that a backup is of. It is the last frame of a backup. A snapshot or an older backup has none.</summary>
/// <param name="Id">The site's id, which has no line break.</param>
/// <param name="FileText">The text of the site file.</param>
internal sealed record SiteCopy(string Id, string FileText)
{
    private const char Kind = 'S';

    public static SiteCopy? Read(IDisk disk, string path) =>
        Frame.Scan(disk, path, Kind).FirstOrDefault() is { } frame
        && Encoding.UTF8.GetString(Frame.Body(frame)).Split('\n', 2) is [var id, var text]
            ? new SiteCopy(id, text)
            : null;

    public byte[] Encode()
    {
        var body = Encoding.UTF8.GetBytes($"{Id}\n{FileText}");
        var frame = new byte[Frame.Overhead + body.Length];
        body.CopyTo(Frame.Body(frame));
        Frame.Seal(frame, Kind);
        return frame;
    }
}
