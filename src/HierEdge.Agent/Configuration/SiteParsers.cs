namespace HierEdge.Agent.Configuration;

/// <summary>The parts of the site file that inputs and outputs read for themselves.</summary>
internal sealed record SiteParsers(
    IReadOnlyList<InputParser<MeterInput>> MeterInputs,
    IReadOnlyList<InputParser<TemperatureInput>> TemperatureInputs,
    IReadOnlyList<TableParser> Tables);

/// <summary>Reads one kind of input, such as <c>gpio = { line = 17 }</c>.</summary>
/// <param name="Key">Its key in a <c>[[meter]]</c>, or in <c>[temperature]</c>.</param>
/// <param name="Example">A valid value of that key, for error messages.</param>
/// <param name="Parse">Gives the settings, or throws <see cref="Section.Error"/>.</param>
internal sealed record InputParser<T>(string Key, string Example, Func<Section, T> Parse)
{
    /// <summary>Whether a signed meter may have a second input of this kind, under <c>export_</c> and the key.</summary>
    public bool CanCountExport { get; init; } = true;

    /// <summary>Whether the key takes a list of tables, whose inputs are added up.</summary>
    public bool CanBeListed { get; init; }

    public string ExampleLine => $"{Key} = {Example}";
}

/// <summary>Reads one top-level table, such as <c>[led]</c>, if the file has it. <see cref="Site.Settings"/> gives the result.</summary>
internal sealed record TableParser(string Key, Func<Section, object> Parse);
