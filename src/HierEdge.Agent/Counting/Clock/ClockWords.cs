namespace HierEdge.Agent.Counting.Clock;

internal static class ClockWords
{
    public static string Describe(ClockTrust trust) => trust switch
    {
        ClockTrust.Synchronised => "set by NTP",
        ClockTrust.HardwareClock => "agrees with the hardware clock",
        ClockTrust.Declared => "trusted by the site file",
        ClockTrust.Holdover => "running on from the last good time",
        _ => "NOT trusted: counts are held until NTP sets it (or set clock = \"trusted\" under [site])",
    };
}
