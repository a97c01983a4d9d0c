namespace HierEdge.EndToEnd.Tests.Service;

/// <summary>The package under real systemd. <see cref="GatewayLife"/> has the commands of each step.</summary>
public sealed class ServiceTests
{
    [Fact]
    public async Task The_README_installs_a_service_that_counts_exactly_through_reloads_and_a_reboot()
    {
        var (installed, rebooted, _) = await GatewayLife.BootsAsync();

        installed.Step("readme-install").Succeeded();
        Assert.Contains("ran as the user hieredge", installed.Step("readme-start").Succeeded().Out);
        Assert.Equal("20", installed.Step("first-count").Out);

        installed.Step("reload").Succeeded();
        Assert.Contains("Reloaded", installed.Step("reloaded-site").Out);
        Assert.Equal(installed.Step("first-pid"), installed.Step("reloaded-pid"));
        Assert.Equal("60", installed.Step("reloaded-count").Out);

        Assert.Equal("active", rebooted.Step("active-after-reboot").Out);
        Assert.Equal("75", rebooted.Step("rebooted-count").Out);
    }

    [Fact]
    public async Task The_page_on_replacing_a_gateway_brings_its_counts_to_a_new_system()
    {
        var (_, _, replaced) = await GatewayLife.BootsAsync();

        replaced.Step("page").Succeeded();
        Assert.Equal("63", replaced.Step("count").Out);
    }

    [Fact]
    public async Task The_first_releases_site_file_saves_its_counts_with_or_without_a_folder_from_that_release()
    {
        var (_, _, replaced) = await GatewayLife.BootsAsync();

        Assert.Equal("70", replaced.Step("released-link").Out);
        Assert.Equal("7", replaced.Step("released-folder").Out);
        Assert.Contains(",42", replaced.Step("released-import").Out);
    }

    [Fact]
    public async Task A_store_outside_the_sandbox_stops_the_start_and_is_named()
    {
        const string cause = "/srv/store is outside the service's sandbox";
        var (_, rebooted, _) = await GatewayLife.BootsAsync();

        Assert.Equal(1, rebooted.Step("outside-start").ExitCode);
        Assert.Contains(cause, rebooted.Step("outside-status").Out);
        Assert.Contains(cause, rebooted.Step("outside-journal").Out);
    }

    [Theory]
    [InlineData("chip", "no permission to open /dev/gpiochip0. The service runs as hieredge")]
    [InlineData("chip-while-running", "no permission to open /dev/gpiochip0")]
    [InlineData("site-file", "sudo chgrp hieredge /etc/hieredge/site.toml")]
    [InlineData("store-file", "Cannot write to /var/lib/hieredge/store.db: Permission denied")]
    [InlineData("low-port", "Use a port above 1023")]
    [InlineData("password", "sudo chgrp hieredge /etc/hieredge/mqtt-password")]
    [InlineData("hidden-password", "sandbox hides that folder")]
    [InlineData("outside-store", "ReadWritePaths=/srv/store")]
    [InlineData("temporary-store", "is emptied when the service stops")]
    [InlineData("absent-allowed-store", "A folder in ReadWritePaths=")]
    public async Task Doctor_finds_what_root_may_do_but_the_service_may_not(string step, string phrase)
    {
        var doctor = (await GatewayLife.BootsAsync()).Rebooted.Step(step);

        var isNamed = doctor.Out.Split('\n').Any(line => line.StartsWith("PROBLEM", StringComparison.Ordinal) && line.Contains(phrase));
        Assert.True(doctor.ExitCode == 1 && isNamed, doctor.Out);
    }

    [Theory, InlineData("credential"), InlineData("allowed-store")]
    public async Task Doctor_passes_what_a_drop_in_allows(string step) => (await GatewayLife.BootsAsync()).Rebooted.Step(step).Succeeded();

    [Theory, InlineData("doctor-without-sudo"), InlineData("watch-without-sudo")]
    public async Task Without_sudo_a_command_says_only_to_use_it(string step) => Assert.Equal(
        new Outcome(1, "error: No permission to read /var/lib/hieredge. Use sudo.", ""),
        (await GatewayLife.BootsAsync()).Installed.Step(step));

    [Fact]
    public async Task The_clock_is_synchronised_when_systemd_says_so()
    {
        var (installed, _, _) = await GatewayLife.BootsAsync();

        Assert.Equal("yes synchronised", installed.Step("small-clock-error").Out);
        Assert.Matches("^no (hardware-clock|holdover)$", installed.Step("large-clock-error").Out);
    }

    [Fact]
    public async Task The_kernel_holds_the_service_to_1_GiB() =>
        Assert.Equal($"{1 << 30}", (await GatewayLife.BootsAsync()).Installed.Step("memory-ceiling").Out);
}
