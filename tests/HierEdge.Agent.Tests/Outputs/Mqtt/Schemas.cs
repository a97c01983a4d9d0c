using System.Text.Json.Nodes;
using Json.Schema;

namespace HierEdge.Agent.Tests.Outputs.Mqtt;

/// <summary>The JSON Schemas of the docs.</summary>
internal static class Schemas
{
    public static bool Accept(string name, string payload) => Evaluate(name, payload).IsValid;

    public static void AssertValid(string name, string payload)
    {
        var result = Evaluate(name, payload);
        var faults = result.Details.Where(detail => detail.HasErrors).Select(detail => $"{detail.EvaluationPath}");
        Assert.True(result.IsValid, $"{string.Join(", ", faults)} in {payload}");
    }

    private static EvaluationResults Evaluate(string name, string payload) =>
        JsonSchema.FromText(File.ReadAllText(Path.Combine(Needs.RepositoryRoot, "docs", "schemas", $"{name}.schema.json")))
            .Evaluate(JsonNode.Parse(payload), new EvaluationOptions { OutputFormat = OutputFormat.List, RequireFormatValidation = true });
}
