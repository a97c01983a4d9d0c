using System.Text.Json;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>The OpenAPI description, which is embedded in the binary, and the index of routes that is made from it.</summary>
internal static class ApiDescription
{
    public static HttpReply Document() => new(200, HttpReply.JsonType, PageAssets.Embedded("openapi.json"));

    public static HttpReply Index()
    {
        using var document = JsonDocument.Parse(Document().Body);
        var routes = document.RootElement.GetProperty("paths").EnumerateObject();
        return HttpReply.Json(json => json.WriteRows(routes, route =>
        {
            json.WriteString("path", route.Name);
            json.WriteString("summary", route.Value.GetProperty("get").GetProperty("summary").GetString());
        }));
    }
}
