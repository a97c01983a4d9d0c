using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace HierEdge.Agent.Tests.Protocols.Mqtt;

/// <summary>Waits for what another thread or process does. Only a hang should use up its patience.</summary>
internal static class Eventually
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    public static async Task That(Func<bool> holds, [CallerArgumentExpression(nameof(holds))] string condition = "")
    {
        var waited = Stopwatch.StartNew();
        while (!holds())
        {
            Assert.True(waited.Elapsed < Patience, $"Gave up waiting for {condition}");
            await Task.Delay(5, TestContext.Current.CancellationToken);
        }
    }
}
