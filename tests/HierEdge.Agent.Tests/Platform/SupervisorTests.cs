using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Agent.Tests.Simulation;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Platform;

public sealed class SupervisorTests : IDisposable
{
    private static readonly DateTimeOffset Start = new(2026, 3, 2, 9, 0, 0, TimeSpan.Zero);

    private readonly FakeTimeProvider time = new(Start);
    private readonly KeptLog log = new();
    private readonly OneThread thread = new();
    private readonly CancellationTokenSource stopping = new();
    private readonly List<double> startSeconds = [];
    private readonly Supervisor supervisor;
    private Task running = Task.CompletedTask;

    public SupervisorTests() => supervisor = new Supervisor(time, log);

    public void Dispose() => stopping.Dispose();

    [Fact]
    public void The_pause_doubles_up_to_a_minute_and_one_cause_is_logged_once_with_its_type()
    {
        Run(_ => throw new InvalidOperationException("It broke."));
        Pass(seconds: 200);

        Assert.Equal([0, 1, 3, 7, 15, 31, 63, 123, 183], startSeconds);
        Assert.Equal([new FailedPart("lamp", "It broke. (InvalidOperationException)", 9, Start)], supervisor.FailedParts);
        Assert.Contains("'lamp' failed", Assert.Single(log.Warnings));
    }

    [Fact]
    public void A_message_that_is_written_for_the_user_is_shown_without_its_type()
    {
        Run(_ => throw new FailureException("Choose another port."));

        Assert.Equal("Choose another port.", Assert.Single(supervisor.FailedParts).Problem);
    }

    [Fact]
    public void A_part_that_returns_or_cancels_itself_has_failed()
    {
        Run(_ => startSeconds.Count == 1 ? Task.CompletedTask : throw new OperationCanceledException());
        Pass(seconds: 2);

        Assert.Collection(
            log.Warnings, line => Assert.EndsWith("ended without an error.", line), line => Assert.Contains("OperationCanceled", line));
    }

    [Fact]
    public void A_part_is_listed_until_it_has_run_for_a_minute_and_its_next_pause_is_short_again()
    {
        Run(async cancellation =>
        {
            await time.PauseAsync(TimeSpan.FromSeconds(startSeconds.Count < 3 ? 0 : 100), cancellation);
            throw new IOException("It broke.");
        });

        Pass(seconds: 62);
        Assert.Single(supervisor.FailedParts);
        Pass(seconds: 1);
        Assert.Empty(supervisor.FailedParts);
        Assert.Equal(["The part 'lamp' works again."], log.Infos);
        Pass(seconds: 50);
        Assert.Equal([0, 1, 3, 104], startSeconds);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_stop_ends_a_run_or_a_pause_and_is_no_failure(bool isPaused)
    {
        Run(cancellation => isPaused ? throw new IOException() : Task.Delay(Timeout.InfiniteTimeSpan, time, cancellation));
        log.Warnings.Clear();

        thread.Run(stopping.Cancel);

        Assert.True(running.IsCompletedSuccessfully);
        Assert.Empty(log.Warnings);
        Assert.Single(startSeconds);
    }

    private void Run(Func<CancellationToken, Task> run)
    {
        var part = new Part("lamp", cancellation =>
        {
            startSeconds.Add((time.GetUtcNow() - Start).TotalSeconds);
            return run(cancellation);
        });
        thread.Run(() => running = supervisor.RunAsync([part], stopping.Token));
    }

    private void Pass(int seconds)
    {
        for (var second = 0; second < seconds; second++)
        {
            time.Advance(TimeSpan.FromSeconds(1));
            thread.Run();
        }
    }
}
