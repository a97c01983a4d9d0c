using System.Net;
using System.Text.Json.Nodes;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Outputs.Web;
using HierEdge.Agent.Tests.Hosting;
using Json.Schema;

namespace HierEdge.Agent.Tests.Outputs.Web;

/// <summary>Holds the OpenAPI description to the real routes and replies.</summary>
public sealed class DescriptionTests
{
    private readonly JsonNode document =
        JsonNode.Parse(File.ReadAllText(Path.Combine(Needs.RepositoryRoot, "docs", "schemas", "openapi.json")))!;

    private IEnumerable<string> Paths => document["paths"]!.AsObject().Select(route => route.Key);

    [Fact]
    public async Task The_description_and_the_index_list_exactly_the_routes()
    {
        await using var site = await ServedSite.StartAsync();
        using var router = new Router(site.Agent.View, new Access(HttpSettings.OnLoopback(0)), site.Agent.Log);

        Assert.Equal(router.Paths.Order(), Paths.Order());
        Assert.Equal(Paths, (await site.JsonAsync("/api/")).EnumerateArray().Select(route => route.GetProperty("path").GetString()));
        Assert.True(JsonNode.DeepEquals(document, JsonNode.Parse(await site.TextAsync("/api/openapi.json"))));
    }

    [Fact]
    public async Task Every_reply_and_parameter_is_as_described()
    {
        var limit = new AlertSettings { LimitsKw = new Dictionary<string, double> { ["total"] = 1 } };
        await using var site = await ServedSite.StartAsync(new RunningGateway { Adjust = site => site with { Alerts = limit } });
        await AssertDescribedAsync(site, "/api/forecast", "", HttpStatusCode.ServiceUnavailable);
        await site.CountAnHourAsync();
        await site.Agent.UntilAsync(() => site.Agent.Gateway.Status() is { Alerts: [_], Broker.Problem: not null });

        foreach (var path in Paths)
        {
            // This agent has no broker, so it is unhealthy.
            await AssertDescribedAsync(site, path, "", path == "/healthz" ? HttpStatusCode.ServiceUnavailable : HttpStatusCode.OK);
            var parameters = Operation(path)["parameters"]?.AsArray().Select(Resolved).ToList() ?? [];
            foreach (var parameter in parameters)
            {
                foreach (var value in parameter["schema"]!["enum"]?.AsArray().ToArray() ?? [parameter["example"]])
                    await AssertDescribedAsync(site, path, $"?{parameter["name"]}={value}", HttpStatusCode.OK);
                if (parameter["schema"]!["default"] is { } usual)
                    Assert.Equal(await site.TextAsync(path), await site.TextAsync($"{path}?{parameter["name"]}={usual}"));
            }
            if (parameters.Count == 0)
                continue;
            var refusal = await AssertDescribedAsync(site, path, "?unknown=1", HttpStatusCode.BadRequest);
            Assert.Contains($"Known here: {string.Join(", ", parameters.Select(parameter => parameter["name"]))}.", refusal);
        }
    }

    [Fact]
    public async Task The_token_is_needed_where_the_description_says_so()
    {
        using var folder = new TemporaryFolder();
        await using var site = await ServedSite.StartAsync(folder.Write("token", "0123456789abcdef"));

        foreach (var path in Paths)
        {
            var isOpen = Operation(path)["security"] is JsonArray { Count: 0 };
            await AssertDescribedAsync(site, path, "", isOpen ? HttpStatusCode.OK : HttpStatusCode.Unauthorized);
        }
    }

    private JsonNode Operation(string path) => document["paths"]![path]!["get"]!;

    private JsonNode Resolved(JsonNode? node) =>
        node!["$ref"] is { } target ? $"{target}".Split('/').Skip(1).Aggregate(document, (parent, name) => parent[name]!) : node;

    /// <summary>A schema with its references written out, which refuses any field that it does not describe.</summary>
    private JsonNode? Strict(JsonNode? node)
    {
        if (node is not JsonObject)
            return node?.DeepClone();
        var strict = new JsonObject(Resolved(node).AsObject().Select(member => KeyValuePair.Create(member.Key, Strict(member.Value))));
        if (strict.ContainsKey("properties"))
            strict["additionalProperties"] = false;
        return strict;
    }

    private async Task<string> AssertDescribedAsync(ServedSite site, string path, string query, HttpStatusCode status)
    {
        using var reply = await site.SendAsync(path + query);
        var text = await reply.Content.ReadAsStringAsync(TestContext.Current.CancellationToken);
        Assert.True(reply.StatusCode == status, $"{path}{query}: {reply.StatusCode} {text}");

        var type = reply.Content.Headers.ContentType!.MediaType!;
        var schema = Strict(Resolved(Operation(path)["responses"]![$"{(int)status}"])["content"]![type]!["schema"])!;
        var result = JsonSchema.FromText(schema.ToJsonString()).Evaluate(
            type == "application/json" ? JsonNode.Parse(text) : text,
            new EvaluationOptions { OutputFormat = OutputFormat.List, RequireFormatValidation = true });
        var faults = result.Details.Where(detail => detail.HasErrors).Select(detail => $"{detail.InstanceLocation}");
        Assert.True(result.IsValid, $"docs/schemas/openapi.json does not describe {path}{query} at {string.Join(", ", faults)}");
        return text;
    }
}
