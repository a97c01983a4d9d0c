using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using HierEdge.Forecasting.Learning;
using HierEdge.Forecasting.Learning.Trees;
using HierEdge.Forecasting.Models;

namespace HierEdge.Benchmarks;

/// <summary>Our learners beside scikit-learn's, with defaults and on one core, forecasting the next hour from the same rows.</summary>
internal static class LearnerBenchmark
{
    private const string Load = "../shared/data/cambridge/load.csv";
    private const int TaughtHours = 6000;
    private const int TestedHours = 2000;

    private static readonly int[] Lags = [1, 2, 3, 4, 5, 6, 12, 22, 23, 24, 25, 26, 48, 166, 167, 168, 169, 170];

    public static void Run()
    {
        var table = File.ReadLines(Load).Skip(1).Select(line => line.Split(',')[1..]).ToList();
        float[][] meters = [.. table[0].Select((_, meter) => table.Select(cells => Number(cells[meter])).ToArray())];
        float[] total = [.. table.Select((_, hour) => meters.Sum(meter => float.IsNaN(meter[hour]) ? 0 : meter[hour]))];

        // Boosting gets the squared loss, which is scikit-learn's.
        var settings = new LearnerSettings();
        (string, ILearner)[] learners =
            [("mlp", settings.Mlp()), ("svr", settings.Svr()), ("gbm", new Boosting(Loss.Squared)), ("forest", settings.Forest())];
        Console.WriteLine($"{"series",-10} {"rows",7} {"learner",-7} "
            + $"{"MAE",8} {"theirs",8} {"ratio",6} {"CPU s",6} {"theirs",6} {"ratio",6}");
        Compare("total", [total], learners);
        Compare("meter 1", [meters[0]], learners);
        Compare("meter 16", [meters[15]], learners);
        Compare("all meters", meters, learners[2..3]);
    }

    private static float Number(string cell) => cell == "" ? float.NaN : float.Parse(cell, CultureInfo.InvariantCulture);

    private static void Compare(string name, float[][] series, (string Name, ILearner Learner)[] learners)
    {
        var (taught, tested) = (Rows(series, Lags[^1], TaughtHours), Rows(series, Lags[^1] + TaughtHours, TestedHours));
        var examples = new TrainingSet([.. taught.SelectMany(row => row[..^1])], [.. taught.Select(row => row[^1])]);
        var theirs = Theirs([.. taught, .. tested], taught.Count, learners.Select(learner => learner.Name));
        foreach (var ((learnerName, learner), (theirError, theirSeconds)) in learners.Zip(theirs))
        {
            var start = Environment.CpuUsage.TotalTime;
            var regression = learner.Train(examples, seed: 1, CancellationToken.None);
            var seconds = (Environment.CpuUsage.TotalTime - start).TotalSeconds;
            var error = tested.Average(row => Math.Abs(regression.Predict(row.AsSpan(..^1)) - row[^1]));
            Console.WriteLine($"{name,-10} {taught.Count,7} {learnerName,-7} "
                + $"{error,8:0.000} {theirError,8:0.000} {error / theirError,6:0.000} "
                + $"{seconds,6:0.00} {theirSeconds,6:0.00} {seconds / theirSeconds,6:0.00}");
        }
    }

    /// <summary>The lags, the hour and the weekday, and last the target. The file starts on a Monday's midnight.</summary>
    private static List<float[]> Rows(float[][] series, int first, int hours) =>
    [
        .. series.SelectMany(kwh => Enumerable.Range(first, hours).Select(hour => (float[])
        [
            .. Lags.Select(lag => kwh[hour - lag]),
            float.SinPi(hour / 12f), float.CosPi(hour / 12f), hour % 24, hour / 24 % 7, hour % 168 >= 120 ? 1 : 0,
            kwh[hour],
        ])).Where(row => row.All(float.IsFinite)),
    ];

    private static List<(double Error, double Seconds)> Theirs(List<float[]> rows, int taught, IEnumerable<string> names)
    {
        var path = Path.GetTempFileName();
        File.WriteAllBytes(path, MemoryMarshal.AsBytes(rows.SelectMany(row => row).ToArray().AsSpan()));
        string[] arguments = ["tests/HierEdge.Benchmarks/learners.py", path, $"{rows[0].Length - 1}", $"{taught}", .. names];
        var command = new ProcessStartInfo("/usr/bin/python3", arguments) { RedirectStandardOutput = true };
        command.Environment["OMP_NUM_THREADS"] = command.Environment["OPENBLAS_NUM_THREADS"] = "1";
        using var python = Process.Start(command) ?? throw new InvalidOperationException("Python did not start.");
        var lines = python.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        python.WaitForExit();
        File.Delete(path);
        return python.ExitCode == 0
            ? [.. lines.Select(line => line.Split(' ')).Select(cells => ((double)Number(cells[0]), (double)Number(cells[1])))]
            : throw new InvalidOperationException("This benchmark needs Debian's python3-sklearn.");
    }
}
