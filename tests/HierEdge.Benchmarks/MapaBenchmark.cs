using System.Diagnostics;
using System.Globalization;
using System.Runtime.Intrinsics;
using HierEdge.Forecasting.Models.Mapa;
using HierEdge.Forecasting.Series;

namespace HierEdge.Benchmarks;

/// <summary>MAPA.D against R's forecast package. Both sides count user and system time, which other load disturbs least.</summary>
internal static class MapaBenchmark
{
    public const string History = "../shared/reference/history.csv";
    private const string Peer = "../shared/tools/peer.R";
    private const int CommandRuns = 50;

    public static void Run()
    {
        if (!File.Exists(History) || !File.Exists(Peer))
            throw new InvalidOperationException($"This benchmark needs {History} and {Peer}.");
        var hieredge = ThisProcess.Hieredge;

        // Children inherit the core.
        Output("taskset", "--all-tasks", "--cpu-list", "--pid", $"{Thread.GetCurrentProcessorId()}", $"{Environment.ProcessId}");
        var nodes = Array.ConvertAll(ReadNodes(), node => node.Kwh);
        var peerMs = PeerMilliseconds();

        Console.WriteLine($"{nodes.Length} nodes of {nodes[0].Length} hours");
        Report("R, without its start-up", peerMs);
        Report("plain version", FitMilliseconds(nodes, LevelAtEachAggregation.Plain));
        Report("128-bit kernel", FitMilliseconds(nodes, LevelAtEachAggregation.Tuned<Lanes128>));
        if (Vector256.IsHardwareAccelerated)
            Report("256-bit kernel", FitMilliseconds(nodes, LevelAtEachAggregation.Tuned<Lanes256>));
        Report("whole forecast command", CommandMilliseconds(hieredge));

        void Report(string what, double ms) =>
            Console.WriteLine($"{what,-24} {ms,9:0.00} ms {ms / nodes.Length,9:0.000} ms a node {peerMs / ms,7:0} times R's speed");
    }

    /// <summary>The script reports wall time, so it is timed again from outside, once its package is loaded.</summary>
    private static double PeerMilliseconds()
    {
        var script = $"suppressMessages(library(forecast)); cat(sum(system.time(source('{Peer}'))[1:2]))";
        return 1000 * double.Parse(Output("Rscript", "-e", script, History).Split('\n')[^1], CultureInfo.InvariantCulture);
    }

    /// <summary>Every node from history to forecast, as the mean over a second of repeats.</summary>
    private static double FitMilliseconds(double[][] nodes, LevelFinder findLevels)
    {
        var model = new MapaD(Cycle.Week, findLevels);
        var start = Environment.CpuUsage.TotalTime;
        for (var rounds = 1; ; rounds++)
        {
            foreach (var node in nodes)
                model.Forecast(node, Cycle.Week);
            if ((Environment.CpuUsage.TotalTime - start).TotalMilliseconds is > 1000 and var ms)
                return ms / rounds;
        }
    }

    /// <summary>Start-up, reading, 13 fits a node for the intervals, reconciliation and output.</summary>
    private static double CommandMilliseconds(string hieredge)
    {
        var start = ThisProcess.CpuSecondsOfChildren;
        for (var run = 0; run < CommandRuns; run++)
            Output(hieredge, "forecast", History, "--model", "mapa-d");
        return 1000 * (ThisProcess.CpuSecondsOfChildren - start) / CommandRuns;
    }

    /// <summary>The total, the floors and the meters, as the script has them.</summary>
    public static (string Name, double[] Kwh)[] ReadNodes()
    {
        var rows = File.ReadLines(History).Select(line => line.Split(',')[1..]).ToList();
        var (meters, hours) = (rows[0], rows[1..]);
        string[] prefixes = ["", .. meters.Select(meter => meter.Split('/')[0] + "/").Distinct(), .. meters];
        return Array.ConvertAll(prefixes, prefix => (prefix == "" ? "total" : prefix.TrimEnd('/'), hours
            .Select(cells => cells.Where((_, column) => meters[column].StartsWith(prefix, StringComparison.Ordinal))
                .Sum(cell => double.Parse(cell, CultureInfo.InvariantCulture)))
            .ToArray()));
    }

    public static string Output(string program, params string[] arguments)
    {
        var command = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        using var process = Process.Start(command) ?? throw new InvalidOperationException($"{program} did not start.");
        var errors = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{program} failed: {errors.Result}");
    }
}
