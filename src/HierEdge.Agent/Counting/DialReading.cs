namespace HierEdge.Agent.Counting;

/// <summary>What a meter's own dial showed, and where our lifetime total stood at that moment. Part of the stored state.</summary>
internal sealed record DialReading(double Kwh, double TotalKwh)
{
    /// <summary>What the dial should show at a later total.</summary>
    public double Now(double totalKwh) => Kwh + (totalKwh - TotalKwh);
}

/// <summary>What we took a dial to show when it was read, its reading before that if any, and the lifetime total.</summary>
internal sealed record DialDrift(double ExpectedKwh, double? PreviousKwh, double TotalKwh);
