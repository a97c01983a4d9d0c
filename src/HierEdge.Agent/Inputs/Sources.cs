using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Expander;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.OneWire;
using HierEdge.Agent.Inputs.Simulated;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Inputs;

/// <summary>The kinds of source. Each row makes one for all the inputs of its kind, or none if the site has none.</summary>
internal static class Sources
{
    private static readonly Func<Wiring, ISource?>[] Kinds =
    [
        wiring => wiring.For<GpioInput>(inputs => new GpioSource([.. inputs.Select(Fed)], wiring.Time)),
        wiring => wiring.For<ExpanderInput>(inputs => new ExpanderSource([.. inputs.Select(Fed)], wiring.Time)),
        wiring => wiring.Site.Temperature is OneWireTemperature sensor
            ? new OneWireSource(new Thermometer(sensor), wiring.Ledger.Temperature, wiring.Time)
            : null,
        wiring => wiring.For<SimulatedInput>(inputs => new SimulatedSource(
            [.. inputs.Select(each => (each.Input, each.Feed.Meter.CountsPerKwh, (IMeterFeed)each.Feed))], wiring.Time)),
        wiring => wiring.For<MqttInput>(inputs => MqttSource.ForMeters(
            inputs.Select(each => (each.Feed.Meter, each.Input, (IReadingFeed)each.Feed)),
            () => wiring.Ledger.Clock.IsTrusted, wiring.Link, wiring.Time)),
        wiring => wiring.Site.Temperature is MqttTemperature input
            ? MqttSource.ForTemperature(input, wiring.Ledger.Temperature, wiring.Link, wiring.Time)
            : null,
    ];

    public static ISource[] Create(Site site, Ledger ledger, IBrokerLink link, TimeProvider time) =>
        [.. Kinds.Select(create => create(new Wiring(site, ledger, link, time))).OfType<ISource>()];

    private static (T Input, IMeterFeed Feed) Fed<T>((T Input, InputFeed Feed) each) => each;

    private sealed record Wiring(Site Site, Ledger Ledger, IBrokerLink Link, TimeProvider Time)
    {
        public ISource? For<T>(Func<List<(T Input, InputFeed Feed)>, ISource> create) where T : MeterInput
        {
            var inputs = Ledger.Inputs.Where(feed => feed.Input is T).Select(feed => ((T)feed.Input, feed)).ToList();
            return inputs.Count > 0 ? create(inputs) : null;
        }
    }
}
