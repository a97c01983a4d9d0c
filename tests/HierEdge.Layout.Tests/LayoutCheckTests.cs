namespace HierEdge.Layout.Tests;

/// <summary>Shows on small examples that each check of the layout can fail.</summary>
public class LayoutCheckTests
{
    // Both folders share a namespace, so only the path of a file can tell them apart.
    private const string Upper = """
        namespace Site;
        public class Tariff { public const int Bands = 3; public static int[] Prices() => []; }
        public enum Season { Winter }
        public static class Rounding { public static int Rounded(this int value) => value; }
        """;

    [Theory]
    [InlineData("Tariff? tariff;", "Tariff")]
    [InlineData("int Count() { return Tariff.Bands; }", "Tariff")]
    [InlineData("int Count() => (int)Season.Winter;", "Season")]
    [InlineData("object Prices() => () => Tariff.Prices();", "Tariff")]
    [InlineData("int Sum(List<int> values) => values.Sum(value => value.Rounded());", "Rounding")]
    public void A_use_is_allowed_in_one_direction_only(string member, string type)
    {
        var source = new ProjectSource(("Low/Meter.cs", $"namespace Site; class Meter {{ {member} }}"), ("High/Tariff.cs", Upper));

        Assert.Equal(
            [$"Low/Meter.cs uses {type}, but High/ does not come before Low/."], new FolderOrder("Low/", "High/").Violations(source));
        Assert.Empty(new FolderOrder("High/", "Low/").Violations(source));
    }

    [Fact]
    public void A_link_in_a_comment_is_not_a_use()
    {
        var source = new ProjectSource(("Low/Meter.cs", "/// <see cref=\"Site.Tariff\"/>\nclass Meter;"), ("High/Tariff.cs", Upper));

        Assert.Empty(new FolderOrder("Low/", "High/").Violations(source));
    }

    [Fact]
    public void No_order_allows_a_cycle_between_subfolders()
    {
        var source = new ProjectSource(("Inputs/A/A.cs", "class A { B? other; }"), ("Inputs/B/B.cs", "class B { A? other; }"));

        Assert.Single(new FolderOrder("Inputs/A/", "Inputs/B/").Violations(source));
        Assert.Single(new FolderOrder("Inputs/B/", "Inputs/A/").Violations(source));
        Assert.Equal(2, new FolderOrder("Inputs/*/").Violations(source).Count());
    }

    [Fact]
    public void A_file_with_its_own_row_may_use_the_subfolders_that_use_its_folder()
    {
        var source = new ProjectSource(
            ("IInput.cs", "interface IInput;"), ("Table.cs", "class Table { Gpio? row; }"), ("Gpio/Gpio.cs", "class Gpio : IInput;"));

        Assert.Single(new FolderOrder("./", "Gpio/").Violations(source));
        Assert.Empty(new FolderOrder("./", "Gpio/", "Table.cs").Violations(source));
    }

    [Fact]
    public void The_order_must_name_exactly_the_folders_that_exist() => Assert.Equal(
        ["New/ has no row in the order.", "The row Old/ matches no file."],
        new FolderOrder("Old/").Violations(new ProjectSource(("New/Meter.cs", "class Meter;"))));

    [Fact]
    public void A_crowded_folder_and_a_shared_name_are_found()
    {
        var source = new ProjectSource(
            ("A/Meter.cs", "namespace A; partial class Meter;"),
            ("A/Meter.Parts.cs", "namespace A; partial class Meter { class Part; }"),
            ("B/Meter.cs", "namespace B; class Meter; class Part;"));

        Assert.Equal(["A/ has 2 files."], source.FoldersWithMoreFilesThan(1));
        Assert.Equal(["Meter is declared in A/Meter.cs and B/Meter.cs."], source.SharedTypeNames());
    }
}
