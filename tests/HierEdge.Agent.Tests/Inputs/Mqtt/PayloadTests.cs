using System.Text;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Tests.Inputs.Readings;

namespace HierEdge.Agent.Tests.Inputs.Mqtt;

public sealed class PayloadTests
{
    [Theory]
    [InlineData(" 12.5\n", null)]
    [InlineData("+1.25e1", null)]
    [InlineData("\"12.5\"", null)]
    [InlineData("""{"Time":"2026-03-02T09:00:00","ENERGY":{"Total":12.5,"Power":40}}""", "ENERGY.Total")]
    [InlineData("""{"ENERGY":{"Power":[3,12.5]}}""", "$.ENERGY.Power[1]")]
    [InlineData("""{"params":{"switch:0":{"aenergy":{"total":12.5}}}}""", "params.switch:0.aenergy.total")]
    [InlineData("""{"obis":{"1.8.0":{"value":"12.5"}}}""", "obis.1.8.0.value")]
    public void The_number_is_found(string payload, string? path) =>
        Assert.Equal([12.5], Payload.Read(Encoding.UTF8.GetBytes(payload), new("t", ReadingKind.Register) { JsonPath = path }).Values);

    [Theory]
    [InlineData("", null, "'' is not a number. Check the device.")]
    [InlineData("nan", null, "'nan' is not a number")]
    [InlineData("1e999", null, "'1e999' is not a number")]
    [InlineData("12,5", null, "'12,5' is not a number")]
    [InlineData("a\u001b[2J\nb", null, "'a[2Jb' is not a number")]
    [InlineData("1e30", null, "Check unit, scale and max_kw.")]
    [InlineData("""{"kwh":1}""", null, "the keys [kwh], not a number. Set path")]
    [InlineData("""{"kwh":1""", "kwh", "is not JSON")]
    [InlineData("""{"kwh":null}""", "kwh", "'null' is not a number")]
    [InlineData("""{"kwh":"\ud800"}""", "kwh", "not valid Unicode")]
    [InlineData("""{"ENERGY":{"Total":1}}""", "ENERGY.total", "no 'total' where the payload has the keys [Total]. Check path.")]
    public void A_bad_payload_is_counted_and_the_latest_is_the_fault(string payload, string? path, string problem)
    {
        var rig = new Rig(Rig.Meter(ReadingKind.Register, path));

        rig.Send("other rubbish");
        rig.Send(payload);

        Assert.Contains(problem, rig.Report.Problem);
        Assert.Equal((0, 2, 1), (rig.Kwh, rig.Report.Counters.Rejected, rig.Bench.Log.Count));
    }

    [Fact]
    public void An_oversized_message_is_a_fault_until_the_next_good_one()
    {
        var rig = new Rig(Rig.Meter(ReadingKind.Register));
        rig.Send(10);

        rig.Deliver(new IncomingMessage(Rig.Topic, [], IsRetained: false) { IsOversized = true });
        Assert.Contains("over 64 KiB. Publish the reading on a topic of its own.", rig.Report.Problem);
        rig.Send(11);

        Assert.Equal((1, 1, null), (rig.Kwh, rig.Report.Counters.Rejected, rig.Report.Problem));
    }

    [Fact]
    public void Other_kinds_of_message_on_the_topic_are_no_fault()
    {
        var rig = new Rig(Rig.Meter(ReadingKind.Register, "kwh"));

        rig.Send("""{"kwh":1}""");
        rig.Send("""{"button":"pressed"}""");

        Assert.Null(rig.Report.Problem);
    }
}
