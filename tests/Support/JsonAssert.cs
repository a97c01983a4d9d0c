using System.Text.Json;

namespace HierEdge.TestSupport;

internal static class JsonAssert
{
    /// <summary>Every expected value is there, and every list has the same length. An object may have gained members.</summary>
    public static void Includes(JsonElement expected, JsonElement actual, string path = "$")
    {
        switch (expected.ValueKind, actual.ValueKind)
        {
            case (JsonValueKind.Object, JsonValueKind.Object):
                foreach (var member in expected.EnumerateObject())
                {
                    Assert.True(actual.TryGetProperty(member.Name, out var value), $"{path}.{member.Name} is missing.");
                    Includes(member.Value, value, $"{path}.{member.Name}");
                }
                break;
            case (JsonValueKind.Array, JsonValueKind.Array):
                Assert.True(
                    expected.GetArrayLength() == actual.GetArrayLength(),
                    $"{path} has {actual.GetArrayLength()} items instead of {expected.GetArrayLength()}.");
                foreach (var (index, item) in expected.EnumerateArray().Zip(actual.EnumerateArray()).Index())
                    Includes(item.First, item.Second, $"{path}[{index}]");
                break;
            default:
                Assert.True(
                    JsonElement.DeepEquals(expected, actual), $"{path} is {actual.GetRawText()} instead of {expected.GetRawText()}.");
                break;
        }
    }
}
