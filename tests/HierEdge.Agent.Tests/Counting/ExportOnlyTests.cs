using HierEdge.Agent.Tests.Inputs.Readings;

namespace HierEdge.Agent.Tests.Counting;

/// <summary>The import total of a meter that only generates stays at zero, so nothing may be decided by it.</summary>
public sealed class ExportOnlyTests
{
    private readonly Rig rig = Rig.Of("""export_mqtt = { topic = "meter", values = "register" }""");

    [Fact]
    public void The_dial_follows_the_export_total()
    {
        rig.Every(1, 500, 500.02);
        rig.Bench.Ledger.SetDial("hvac", 500.02);
        rig.Every(1, 500.04, 500.06);

        Assert.Equal(500.06, rig.Bench.Ledger.SetDial("hvac", 500.06).ExpectedKwh, 1e-9);
    }

    [Fact]
    public void A_restore_on_a_new_gateway_brings_back_the_last_reading()
    {
        var newGateway = rig.Bench.Commit();
        rig.Every(1, 500, 500.02);

        var restored = newGateway.NoLowerThan(rig.Bench.Commit());

        Assert.Equal(500.02, Assert.Single(restored.Accounts[0].AllReadings()).Counted?.Value);
    }
}
