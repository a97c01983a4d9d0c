using HierEdge.Agent.Hosting.Doctor;
using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Tests.Hosting.Doctor;

public sealed class SystemdServiceTests
{
    [Fact]
    public void The_sandbox_is_the_service_section_of_the_unit_and_its_drop_ins_without_its_life_cycle()
    {
        const string unit = """
            # /usr/lib/systemd/system/hieredge.service
            [Unit]
            Description=A
            [Service]
            Type=notify
            ExecStart=/usr/bin/hieredge run
            WatchdogSec=60
            User=hieredge
            # ProtectClock=yes
            [Install]
            WantedBy=multi-user.target

            # /etc/systemd/system/hieredge.service.d/override.conf
            [Service]
              DeviceAllow =
            RuntimeDirectory=hieredge
            ReadWritePaths=/a\
            ; A comment does not end the line.
              /b
            """;

        Assert.Equal(["User=hieredge", "DeviceAllow=", "ReadWritePaths=/a /b"], SystemdService.SandboxSettings(unit));
    }

    [Theory]
    [InlineData("loaded", "run", "/etc/hieredge/site.toml")]
    [InlineData("loaded", "run --config /srv/my site.toml", "/srv/my site.toml")]
    [InlineData("loaded", "run --config=/srv/site.toml", "/srv/site.toml")]
    [InlineData("loaded", "demo", null)]
    [InlineData("masked", "run", null)]
    public void The_services_site_file_is_the_one_that_it_starts_with(string state, string arguments, string? siteFile)
    {
        var shown = $"ExecStart={{ path=/usr/bin/hieredge ; argv[]=/usr/bin/hieredge {arguments} ; pid=0 }}\nLoadState={state}\n";

        Assert.Equal(siteFile, SystemdService.Parse(shown)?.SiteFile);
    }

    [Theory]
    [InlineData("/ / ro,relatime master:1 - ext4 /dev/sda2 rw,errors=remount-ro", "ReadOnly")]
    [InlineData("/ / ro,relatime master:1 - ext4 /dev/sda2 ro,errors=remount-ro", "None")]
    [InlineData("/var/lib/hieredge /var/lib/hieredge rw,relatime - ext4 /dev/sda2 rw", "None")]
    [InlineData("/systemd/inaccessible/dir /home ro,nosuid - tmpfs tmpfs rw", "Hidden")]
    [InlineData("/var/tmp/systemd-private-1-hieredge.service-a/tmp /var/tmp rw - ext4 /dev/sda2 rw", "Temporary")]
    public void A_disk_that_is_itself_read_only_is_not_blamed_on_the_sandbox(string mount, string effect) =>
        Assert.Equal(effect, Sandbox.EffectOf($"61 25 8:2 {mount}").ToString());
}
