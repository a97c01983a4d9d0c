using HierEdge.Agent.Protocols.Mqtt.Refusals;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Protocols.Mqtt.Refusals;

public sealed class SuspectTopicsTests
{
    [Fact]
    public void Held_topics_take_turns_at_one_retry_an_hour()
    {
        var time = new FakeTimeProvider();
        var suspects = new SuspectTopics(time);
        string[] topics = ["a", "b", "c"];
        foreach (var topic in topics.Concat(topics))
            suspects.HungUp(topic, "cause");

        List<(int Minute, string Topic)> retries = [];
        for (var minute = 1; minute <= 240; minute++)
        {
            time.Advance(TimeSpan.FromMinutes(1));
            foreach (var topic in topics.Where(topic => suspects.CauseOfHold(topic) is null))
            {
                retries.Add((minute, topic));
                suspects.HungUp(topic, "cause");
            }
        }

        Assert.Equal([(60, "a"), (120, "b"), (180, "c"), (240, "a")], retries);
    }
}
