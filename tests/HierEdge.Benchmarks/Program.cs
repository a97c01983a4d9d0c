using HierEdge.Benchmarks;

(string Name, string Measures, Action Run)[] benchmarks =
[
    ("writes", "bytes written in a day by 15 meters", GatewayBenchmarks.Writes),
    ("start", "time until counting, with 200 meters and two years stored", GatewayBenchmarks.Start),
    ("year", "memory over a simulated year of that site", GatewayBenchmarks.Year),
    ("meters", "energy invented and lost in 1,000 simulated months of faulty meters", MeterBenchmark.Run),
    ("convert", "speed and memory of convert on 100 MB of one-minute readings", ConvertBenchmark.Run),
    ("m3", "accuracy of ETS and the three MAPAs on the M3 series, beside R's", M3Benchmark.Run),
    ("peers", "arima on M3 and tbats on four nodes of hourly load, beside R", () => PeersBenchmark.Run(everyNode: false)),
    ("peers-all", "the same on all 17 nodes", () => PeersBenchmark.Run(everyNode: true)),
    ("alerts", "weekends caught and alerts raised in three public data sets", AlertBenchmark.Run),
    ("scale", "mapa-d with wls-var on 10,000 simulated nodes against 1,000", ReconciliationBenchmarks.Scale),
    ("mint", "mint-shrink on 537 households", ReconciliationBenchmarks.Mint),
    ("portfolio", "a head office's hourly cycle with 500 simulated sites of 15 meters", PortfolioBenchmark.Run),
    ("learners", "accuracy and training time of the learners, beside scikit-learn's", LearnerBenchmark.Run),
    ("mapa", "CPU time of MAPA.D on one core, beside R", MapaBenchmark.Run), // Last, as it leaves the process on one core.
];

if (args.Length == 0 || args.Except(benchmarks.Select(benchmark => benchmark.Name)).Any())
{
    foreach (var (name, measures, _) in benchmarks)
        Console.Error.WriteLine($"{name,-10} {measures}");
    return 2;
}
foreach (var (name, measures, run) in benchmarks.Where(benchmark => args.Contains(benchmark.Name)))
{
    Console.WriteLine($"== {name}: {measures}");
    run();
}
return 0;
