namespace HierEdge.Agent.Counting;

/// <summary>What a meter's own dial showed, and the lifetime total at that moment. These names are stored.</summary>
internal sealed record DialReading(double Kwh, double TotalKwh)
{
    /// <summary>What the dial should show at a later total.</summary>
    public double Now(double totalKwh) => Kwh + (totalKwh - TotalKwh);
}

/// <summary>What a dial was expected to show when it was read, its previous reading if any, and the lifetime total.</summary>
internal sealed record DialDrift(double ExpectedKwh, double? PreviousKwh, double TotalKwh);
