using System.Text.Json;

namespace HierEdge.Agent.Tests.Commands.Files;

public sealed class ReconcileCommandTests : IDisposable
{
    private const string Base = "timestamp,a,b,total\n2026-01-05T00:00,2,4,12\n";

    private readonly TemporaryFolder folder = new();

    public ReconcileCommandTests()
    {
        folder.Write("errors.csv", "timestamp,total,a,b\n2026-01-01T00:00,2,1,1\n2026-01-01T01:00,-2,-1,-1\n");
        folder.Write("load.csv", "timestamp,a,b\n2026-01-01T00:00,1,3\n");
        folder.Write("short.csv", "timestamp,total,a\n2026-01-01T00:00,1,3\n");
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("--method bottom-up", "2,4,6")]
    [InlineData("--method wls-struct", "3.5,5.5,9")]
    [InlineData("--method top-down --history load.csv", "3,9,12")]
    [InlineData("--method wls-var --residuals errors.csv", "3,5,8")]
    public async Task It_prints_the_canonical_table_in_the_order_given(string options, string kwh)
    {
        var run = (await ReconcileAsync(Base, $"{options} --timezone Europe/Athens")).AssertSucceeded();

        Assert.Equal(["timestamp,a,b,total", $"2026-01-05T00:00:00+02:00,{kwh}"], run.Lines);
        Assert.Empty(run.Error);
    }

    [Theory]
    [InlineData("", ",4,4,4,0")]
    [InlineData("--allow-negative", ",3,3,4,-1")]
    public async Task Other_is_an_ordinary_column_and_is_negative_only_if_allowed(string option, string kwh)
    {
        var table = "timestamp,total,a,a/x,a/other\n2026-01-05T00:00,9,9,4,-1\n";

        Assert.EndsWith(kwh, (await ReconcileAsync(table, $"--method bottom-up {option}")).AssertSucceeded().Lines[1]);
    }

    [Fact]
    public async Task A_fallback_is_told_on_standard_error_and_in_json()
    {
        var run = (await ReconcileAsync(Base, "--method mint-sample --residuals errors.csv --format json")).AssertSucceeded();

        using var json = JsonDocument.Parse(run.Out);
        var total = json.RootElement[2];
        Assert.Equal(("total", "mint-shrink"), (total.GetProperty("node").GetString(), total.GetProperty("reconcile").GetString()));
        Assert.Equal(8, total.GetProperty("forecast")[0].GetDouble(), 1e-9);
        Assert.Equal(run.Error.TrimEnd(), total.GetProperty("notes")[0].GetString());
        Assert.Contains("collinear", run.Error);
    }

    [Fact]
    public async Task The_table_format_is_aligned() =>
        Assert.EndsWith("  4.000  6.000  10.000", (await ReconcileAsync(Base, "--method ols --format table")).Lines[1]);

    [Fact]
    public async Task The_middle_level_can_be_chosen_here_and_in_a_forecast()
    {
        var table = "timestamp,total,a,a/x,a/y\n2026-01-05T00:00,9,8,1,3\n";

        Assert.EndsWith(",8,8,2,6", (await ReconcileAsync(table, "--method middle-out")).Lines[1]);
        Assert.EndsWith(",4,4,1,3", (await ReconcileAsync(table, "--method middle-out --middle-level 2")).Lines[1]);
        (await Cli.PipeAsync(table, "forecast", "-", "--reconcile", "middle-out", "--middle-level", "3")).AssertRefused("from 1 to 2");
    }

    [Theory]
    [InlineData(Base, "", "--method")]
    [InlineData(Base, "--method mint", "--method", "mint-shrink")]
    [InlineData(Base, "--method mint-shrink", "--residuals FILE", "mint-shrink needs")]
    [InlineData(Base, "--method top-down-averages", "--history FILE", "top-down-averages needs")]
    [InlineData(Base, "--method wls-var --residuals short.csv", "--residuals", "short.csv", "'b'")]
    [InlineData(Base, "--method top-down --history short.csv", "--history", "short.csv", "'b'")]
    [InlineData(Base, "--method wls-var --residuals absent.csv", "absent.csv: no such file")]
    [InlineData(Base, "--method wls-var --residuals -", "Only one")]
    [InlineData(Base, "--method middle-out --middle-level 2", "--middle-level", "from 1 to 1")]
    [InlineData("timestamp,total,a/x\n2026-01-05T00:00,1,1\n", "--method ols", "standard input", "'a'")]
    [InlineData(Base + "2026-01-05T01:00,2,,12\n", "--method ols", "standard input", "'b' has a gap")]
    public async Task An_error_names_the_flag_or_column(string table, string options, params string[] phrases) =>
        (await ReconcileAsync(table, options)).AssertRefused(phrases);

    private Task<Cli> ReconcileAsync(string table, string options)
    {
        var words = options.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(word => word.EndsWith(".csv", StringComparison.Ordinal) ? folder.PathOf(word) : word);
        return Cli.PipeAsync(table, ["reconcile", "-", .. words]);
    }
}
