namespace HierEdge.Agent.Outputs.Web;

/// <summary>The status page's files, which are embedded in the binary.</summary>
internal static class PageAssets
{
    private static readonly Dictionary<string, string> TypeOfExtension = new()
    {
        [".html"] = "text/html; charset=utf-8",
        [".css"] = "text/css; charset=utf-8",
        [".js"] = "text/javascript; charset=utf-8",
        [".svg"] = "image/svg+xml",
    };

    public static HttpReply? Find(string path)
    {
        var name = path == "/" ? "/index.html" : path;
        return Embedded($"page{name}") is { } body
            ? new HttpReply(200, TypeOfExtension.GetValueOrDefault(Path.GetExtension(name), "text/plain; charset=utf-8"), body)
            : null;
    }

    public static byte[]? Embedded(string name)
    {
        using var stream = typeof(PageAssets).Assembly.GetManifestResourceStream(name);
        if (stream is null)
            return null;
        var body = new byte[stream.Length];
        stream.ReadExactly(body);
        return body;
    }
}
