using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Outputs.Led;

/// <summary>What the status LED says, as its number of flashes. The more, the worse.</summary>
internal enum LedSignal { AllWell = 1, NoBroker, ClockUntrusted, InputFault, DiskFault }

internal static class LedSignals
{
    /// <summary>The worst that is true.</summary>
    public static LedSignal Of(Ledger ledger, string? diskProblem, bool isConnected) =>
        diskProblem is not null ? LedSignal.DiskFault
        : ledger.Inputs.Append(ledger.Temperature).Any(input => input.Problem is not null) ? LedSignal.InputFault
        : !ledger.Clock.IsTrusted ? LedSignal.ClockUntrusted
        : !isConnected ? LedSignal.NoBroker
        : LedSignal.AllWell;
}
