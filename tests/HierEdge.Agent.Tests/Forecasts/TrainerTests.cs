using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Forecasts;

public sealed class TrainerTests : IDisposable
{
    private static readonly ForecastOptions Learned = new() { Model = "gbm", Threads = 1 };

    private readonly FakeTimeProvider time = new();
    private readonly ManualResetEventSlim started = new();
    private readonly ManualResetEventSlim mayTrain = new(initialState: true);
    private readonly List<int> nicenessOfTrainings = [];
    private readonly HashSet<KeptFits> seen = [];
    private readonly KeptLog log = new();

    public void Dispose()
    {
        started.Dispose();
        mayTrain.Dispose();
    }

    [Fact]
    public async Task Auto_publishes_while_the_model_trains_at_the_lowest_priority_and_training_repeats_only_daily()
    {
        var (trainer, ownNiceness) = (NewTrainer(), Niceness());
        mayTrain.Reset();

        Assert.Equal(("auto", "gbm is not ready, so auto was used."), Forecast(trainer));
        mayTrain.Set();
        await trainer.Training;
        time.Advance(TimeSpan.FromHours(23));
        Assert.Equal(("gbm", ""), Forecast(trainer));
        Assert.Equal([19], nicenessOfTrainings);

        // Yesterday's model serves while today's trains.
        mayTrain.Reset();
        time.Advance(TimeSpan.FromHours(1));
        Assert.Equal(("gbm", ""), Forecast(trainer));
        mayTrain.Set();
        await trainer.Training;
        Assert.Equal([19, 19], nicenessOfTrainings);
        Assert.Equal(ownNiceness, Niceness());
    }

    [Theory]
    [InlineData(long.MaxValue / 2, 31 * 60, "ran out of time; raise forecast.training_minutes.")]
    [InlineData(long.MinValue / 2, 1, "needed too much memory; raise forecast.training_mib.")]
    public async Task Training_over_its_budget_is_given_up_until_the_next_day(long bytes, int seconds, string why)
    {
        var (trainer, endings) = (NewTrainer(bytes), 0);
        trainer.Ended += () => endings++;
        mayTrain.Reset();
        Forecast(trainer);
        Assert.True(started.Wait(Eventually.Patience, TestContext.Current.CancellationToken));

        time.Advance(TimeSpan.FromSeconds(seconds));
        await trainer.Training;

        Assert.Equal(("auto", $"gbm is not ready, so auto was used. Its training {why}"), Forecast(trainer));
        Assert.True(trainer.Training.IsCompleted);
        Assert.Equal(1, endings);
    }

    [Fact]
    public async Task Too_little_history_is_tried_again_next_hour_and_a_new_meter_is_never_trained_in_the_forecast()
    {
        var trainer = NewTrainer();
        Forecast(trainer, weeks: 1);
        await trainer.Training;

        Assert.Equal("auto", Forecast(trainer).Model);
        await trainer.Training;

        Assert.Equal("gbm", Forecast(trainer).Model);
        Assert.Equal("auto", Forecast(trainer, meter: "new").Model);
    }

    [Fact]
    public void A_site_with_no_learned_model_starts_no_training()
    {
        var trainer = NewTrainer();
        var before = trainer.Training;

        trainer.Forecast(History(8, "a"), new ForecastOptions(), [], TestContext.Current.CancellationToken);

        Assert.Same(before, trainer.Training);
    }

    private static HourlyTable History(int weeks, string meter) =>
        new(RunningGateway.Nine, [meter], [[.. Enumerable.Range(0, weeks * 168).Select(hour => 1.0 + hour % 24 + hour % 5)]]);

    private static int Niceness() => int.Parse(File.ReadAllText("/proc/thread-self/stat").Split(") ")[^1].Split(' ')[16], provider: null);

    private static (string Model, string Notes) Forecast(Trainer trainer, int weeks = 8, string meter = "a")
    {
        List<string> notes = [];
        var forecast = trainer.Forecast(History(weeks, meter), Learned, notes, TestContext.Current.CancellationToken);
        return (forecast.Nodes[0].Model, string.Concat(notes));
    }

    private Trainer NewTrainer(long bytes = 1L << 40) => new(new TrainingBudget(TimeSpan.FromMinutes(30), bytes), time, log, HeldForecast);

    /// <summary>The real forecast, but a training, which is the first use of its fits, waits for the test.</summary>
    private HierarchyForecast HeldForecast(HourlyTable history, ForecastOptions options, CancellationToken cancellation)
    {
        bool isTraining;
        lock (seen)
            isTraining = options.Model == "gbm" && seen.Add(options.KeptFits!);
        if (isTraining)
        {
            nicenessOfTrainings.Add(Niceness());
            started.Set();
            mayTrain.Wait(cancellation);
        }
        return Forecaster.Forecast(history, options, cancellation);
    }
}
