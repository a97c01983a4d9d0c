using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tests.Protocols.Mqtt;

public sealed class MqttSettingsTests
{
    private const string Login = "username = 'site'\npassword_file = 'p'";

    [Theory]
    [InlineData("", "127.0.0.1", "mqtt://127.0.0.1:1883")]
    [InlineData("listen = '::1'\nport = 1884", "::1", "mqtt://[::1]:1884")]
    [InlineData($"listen = '0.0.0.0'\n{Login}", "0.0.0.0", "mqtt://127.0.0.1:1883")]
    [InlineData("listen = '192.0.2.1:1884'\nallow_anonymous = true", "192.0.2.1", "mqtt://192.0.2.1:1884")]
    public void The_agent_reaches_its_own_broker_wherever_that_listens(string keys, string listen, string url) =>
        Assert.Equal((listen, url), ($"{Read(keys).Listen}", Read(keys).Url));

    [Fact]
    public void A_client_certificate_the_protocol_and_Home_Assistant_are_read()
    {
        var mqtt = Read("url = 'mqtts://b'\ncert_file = 'c.pem'\nkey_file = 'c.key'\nprotocol = 5\nhome_assistant = true");

        Assert.Equal(("/etc/c.pem", "/etc/c.key"), (mqtt.CertificateFile, mqtt.KeyFile));
        Assert.Equal((MqttProtocol.Version5, true), (mqtt.Protocol, mqtt.HomeAssistant));
    }

    [Theory]
    [InlineData("listen = '0.0.0.0'", "mqtt.listen: the broker needs a login")]
    [InlineData("listen = '::'\nallow_anonymous = false", "mqtt.listen: the broker needs a login")]
    [InlineData("listen = '192.0.2.1'\nusername = 'site'", "mqtt.listen: the broker needs a login")]
    [InlineData("listen = '192.0.2.1'\npassword_file = 'p'", "mqtt.username: this key is missing")]
    [InlineData($"listen = '0.0.0.0'\nallow_anonymous = true\n{Login}", "mqtt.allow_anonymous: this key lets clients in")]
    [InlineData("listen = '1883'", "must be an IP address")]
    [InlineData("listen = '127.0.0.1:1884'\nport = 1885", "mqtt.port: the port is also given")]
    [InlineData("url = 'mqtt://b'\nlisten = '127.0.0.1'", "mqtt.listen: this key is only for the agent's own broker")]
    [InlineData("url = 'mqtt://b'\ncert_file = 'c'\nkey_file = 'k'", "mqtts://")]
    [InlineData("url = 'mqtts://b'\ncert_file = 'c'", "mqtt.key_file: this key is missing")]
    [InlineData("url = 'mqtts://b'\ninsecure = true", "this key is not known")]
    [InlineData("protocol = '4'", "auto, 3.1.1, 5")]
    public void Unsafe_or_contradictory_keys_are_refused(string keys, string problem) =>
        Assert.Contains(problem, Assert.Throws<InputException>(() => Read(keys)).Message);

    internal static MqttSettings Read(string keys) => SiteFile.Parse(
        $"[site]\nid = 'a'\ntimezone = 'UTC'\n[[meter]]\nnode = 'a'\npulses_per_kwh = 1\ngpio = {{ line = 1 }}\n[mqtt]\n{keys}",
        "/etc/site.toml").Mqtt;
}
