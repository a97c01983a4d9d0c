using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Agent.Tests.Alerts;

namespace HierEdge.Benchmarks;

/// <summary>What the alert rules raise in real buildings as they are, and with one meter's HVAC held through a weekend.</summary>
internal static class AlertBenchmark
{
    public static void Run()
    {
        // The last two have 24 rows in every day, which is a zone with no daylight saving.
        foreach (var (set, zoneName) in new[] { ("cubems", "Asia/Bangkok"), ("nrel_rsf", "UTC"), ("bdg2_robin", "UTC") })
        {
            var (path, zone) = ($"../shared/data/{set}/load.csv", TimeZoneInfo.FindSystemTimeZoneById(zoneName));
            if (!File.Exists(path))
            {
                Console.WriteLine($"skipped: needs {path}");
                continue;
            }
            var replay = new AlertReplay(TableReader.Read(path, new TableOptions { TimeZone = zone }, _ => { }), zone);
            var nodeMonths = replay.NodeMonths();
            Console.WriteLine($"{set}: {nodeMonths:0} node-months");
            foreach (var sensitivity in Enum.GetValues<Sensitivity>())
            {
                var raised = replay.Untouched(sensitivity).Where(news => !news.State.IsCleared).CountBy(news => news.State.Alert.Kind)
                    .Select(kind => $"{kind.Value} {kind.Key.Name()} ({kind.Value / nodeMonths:0.00} per node-month)");
                Console.WriteLine($"  {sensitivity,-6} {string.Join(", ", raised)}");
                foreach (var meter in replay.Trials("hvac", sensitivity).GroupBy(trial => trial.Meter))
                {
                    Console.WriteLine($"         {meter.Key}: caught in {meter.Count(trial => trial.IsHit)} of {meter.Count()} weekends, "
                        + $"with an alert above it in {meter.Count(trial => trial.NamesAncestor)}");
                }
            }
        }
    }
}
