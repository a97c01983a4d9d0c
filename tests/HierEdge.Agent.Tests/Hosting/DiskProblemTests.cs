using HierEdge.Agent.History;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Tests.Hosting;

public sealed class DiskProblemTests
{
    [Theory]
    [InlineData(true, "No space left on device. Free some space")]
    [InlineData(false, "Read-only file system. The disk is read-only")]
    public async Task A_save_that_fails_is_reported_with_its_own_cause(bool isFull, string cause)
    {
        await using var agent = new RunningGateway();
        await agent.StartBrokerAsync();
        agent.Start("hvac");
        await agent.LatestAsync("point/energy_kwh/hvac");

        (agent.Disk.IsFull, agent.Disk.IsReadOnly) = (isFull, !isFull);
        agent.Count(minutes: 61, 610);
        var health = await agent.LatestAsync("health", report => !report.GetProperty("ok").GetBoolean());
        var status = agent.Gateway.Status();
        (agent.Disk.IsFull, agent.Disk.IsReadOnly) = (false, false);

        Assert.Contains(cause, health.GetProperty("disk").GetProperty("problem").GetString());
        Assert.Contains(cause, status.Disk.Problem);
    }

    [Fact]
    public void A_denied_access_is_not_blamed_on_the_disk() =>
        Assert.StartsWith("Use sudo", Remedy.ForWriting(new IOException("denied", new UnauthorizedAccessException()), "/data"));

    [Fact]
    public async Task A_read_that_fails_is_reported_for_two_minutes()
    {
        await using var agent = new RunningGateway();
        agent.Start("hvac");

        Assert.Throws<IOException>(() => agent.SiteStore.ReadHours<bool>(_ => throw new IOException("Input/output error")));
        var status = agent.Gateway.Status();
        agent.Count(minutes: 2, 10);

        Assert.Matches("^Cannot read the store in .*: Input/output error", status.Disk.Problem);
        Assert.False(HealthReport.IsOk(status));
        Assert.Null(agent.SiteStore.ReadProblem);
    }

    [Fact]
    public async Task A_save_that_hangs_is_reported_until_it_ends()
    {
        await using var agent = new RunningGateway();
        agent.Start("hvac");
        var committer = new Committer(agent.SiteStore);
        var saving = new Thread(() => committer.Commit());

        // Whoever has the store makes a commit wait, as a disk that does not answer would.
        var whileWaiting = agent.SiteStore.UseStore(_ =>
        {
            saving.Start();
            SpinWait.SpinUntil(() => saving.ThreadState.HasFlag(ThreadState.WaitSleepJoin), TimeSpan.FromMinutes(1));
            agent.Time.Advance(TimeSpan.FromMinutes(3));
            return committer.Problem;
        });
        saving.Join();

        Assert.Contains("has taken over 2 minutes", whileWaiting);
        Assert.Null(committer.Problem);
    }
}
