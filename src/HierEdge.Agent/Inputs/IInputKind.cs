using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Inputs;

/// <summary>
/// One kind of input: how it is written in the site file, how it is read, and how <c>doctor</c> checks it. A kind is one folder
/// here and one row in Hosting/InputKinds.cs. It implements only the members that apply to it.
/// </summary>
internal interface IInputKind
{
    /// <summary>Its key in the site file, and the name of its source.</summary>
    string Key { get; }

    /// <summary>Null if a <c>[[meter]]</c> cannot have this kind of input.</summary>
    InputParser<MeterInput>? MeterParser => null;

    /// <summary>Null if <c>[temperature]</c> cannot have this kind of input.</summary>
    InputParser<TemperatureInput>? TemperatureParser => null;

    /// <summary>Makes one source for all the site's inputs of this kind; null if the site has none.</summary>
    ISource? CreateSource(InputContext context);

    /// <summary>How <c>doctor</c> checks one meter's input; null for an input of another kind.</summary>
    InputCheck? CheckOf(MeterInput input, DoctorContext doctor) => null;

    /// <summary>The findings that belong to no single meter, such as the chips that are present.</summary>
    IEnumerable<Finding> CheckSite(DoctorContext doctor) => [];

    /// <summary>Reads the temperature while no agent runs; null for an input of another kind, or if that is not possible.</summary>
    TemperatureReading? ProbeTemperature(TemperatureInput input) => null;
}

/// <summary>What a kind of input builds its source from.</summary>
internal sealed record InputContext(Site Site, Ledger Ledger, IBrokerLink Link, TimeProvider Time)
{
    /// <summary>The site's import and export inputs that have one type of settings, each with the feed that it reports to.</summary>
    public List<(T Input, IReadingFeed Feed, Meter Meter)> InputsOf<T>() where T : MeterInput =>
        [.. Ledger.Inputs.Where(feed => feed.Input is T).Select(feed => ((T)feed.Input, (IReadingFeed)feed, feed.Meter))];
}

/// <summary>A temperature, or else why there is none, with the remedy.</summary>
internal readonly record struct TemperatureReading(double? Celsius, string? Problem);
