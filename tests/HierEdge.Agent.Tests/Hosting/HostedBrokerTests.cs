using System.Net.NetworkInformation;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Hosting;

public sealed class HostedBrokerTests
{
    [Fact]
    public async Task Another_broker_on_the_port_is_a_warning_and_no_failed_part_and_the_port_is_taken_once_it_is_free()
    {
        var settings = new MqttSettings { Port = Mosquitto.FreePort() };
        var time = new FakeTimeProvider();
        var log = new KeptLog();
        var supervisor = new Supervisor(time, log);
        using var stopping = new CancellationTokenSource();
        Task running;

        await using (await EmbeddedBroker.StartAsync(settings))
        {
            running = supervisor.RunAsync(new HostedBroker(settings, time, log).Parts, stopping.Token);
            await Eventually.That(() => !log.Warnings.IsEmpty);
        }
        await Eventually.That(() =>
        {
            time.Advance(TimeSpan.FromSeconds(10));
            return IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Any(end => end.Port == settings.Port);
        });
        await stopping.CancelAsync();
        await running;

        Assert.Empty(supervisor.FailedParts);
        Assert.StartsWith("Cannot host a broker", Assert.Single(log.Warnings));
    }
}
