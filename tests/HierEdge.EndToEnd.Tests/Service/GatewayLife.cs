namespace HierEdge.EndToEnd.Tests.Service;

/// <summary>A gateway is installed, rebooted and replaced. A boot takes about a minute, so all the tests share these three.</summary>
internal static class GatewayLife
{
    private const string Install = """
        step readme-install as_installer "$(cat readme-install.sh)"
        cp readme.toml /etc/hieredge/site.toml
        step readme-start as_installer "$(cat readme-start.sh)"
        line=$(meter_line)
        pulse $line 20 30
        step first-count pulses

        pid() { systemctl show hieredge --property MainPID --value; }
        step first-pid pid
        pulse $line 40 30 &
        systemctl kill --signal HUP hieredge
        sed -i 's/^\[site\]$/&\nlabel = "Reloaded"/' /etc/hieredge/site.toml
        step reload systemctl reload hieredge
        wait
        step reloaded-pid pid
        step reloaded-site curl --silent --retry 20 --retry-connrefused --retry-delay 1 http://127.0.0.1:8480/api/site
        step reloaded-count pulses
        step memory-ceiling cat /sys/fs/cgroup/system.slice/hieredge.service/memory.max

        step doctor-without-sudo as_installer 'hieredge doctor'
        step watch-without-sudo as_installer 'timeout 60 hieredge watch'

        # This calls adjtimex as chrony does without rtcsync. It sets maxerror, in microseconds, and leaves STA_UNSYNC set.
        trust_with_error() {
          perl -e 'my $timex = pack("i x20 q x8 i x164", 0x14, $ARGV[0], 0x40); syscall(159, $timex) == 5 or die' $1
          sleep 2 # The agent asks the kernel each second.
          echo $(timedatectl show --property NTPSynchronized --value) $(hieredge status --format json | jq -r .clock.trust)
        }
        step small-clock-error trust_with_error 1000
        step large-clock-error trust_with_error 16000000

        hieredge backup athens-1.backup
        step backup base64 athens-1.backup

        # The shutdown must save these.
        pulse $line 5 30
        """;

    private const string Reboot = """
        site=/etc/hieredge/site.toml
        step active-after-reboot systemctl is-active hieredge
        pulse $(meter_line) 10 30
        step rebooted-count pulses

        cp $site good.toml
        with_table() { { cat good.toml; printf '%b\n' "$1"; } >$site; }
        drop_in() {
          mkdir -p /etc/systemd/system/hieredge.service.d
          printf '[Service]\n%b\n' "$1" >/etc/systemd/system/hieredge.service.d/override.conf
          systemctl daemon-reload
        }

        chgrp root /dev/gpiochip0
        step chip-while-running hieredge doctor
        systemctl stop hieredge
        step chip hieredge doctor
        chgrp gpio /dev/gpiochip0

        chmod 600 $site
        step site-file hieredge doctor
        chmod 644 $site

        chown root /var/lib/hieredge/store.db
        step store-file hieredge doctor
        chown hieredge /var/lib/hieredge/store.db

        with_table '[http]\nlisten = "127.0.0.1:80"'
        step low-port hieredge doctor

        (umask 077; echo secret >/etc/hieredge/mqtt-password; cp /etc/hieredge/mqtt-password /home/installer)
        with_table '[mqtt]\nlisten = "127.0.0.1"\nusername = "a"\npassword_file = "/home/installer/mqtt-password"'
        step hidden-password hieredge doctor
        with_table '[mqtt]\nlisten = "127.0.0.1"\nusername = "a"\npassword_file = "mqtt-password"'
        step password hieredge doctor
        drop_in LoadCredential=mqtt-password:/etc/hieredge/mqtt-password
        step credential hieredge doctor

        with_table '[storage]\ndirectory = "/tmp/store"'
        step temporary-store hieredge doctor
        with_table '[storage]\ndirectory = "/srv/store"'
        drop_in ReadWritePaths=/srv/store
        step absent-allowed-store hieredge doctor
        install -d -o hieredge /srv/store
        step allowed-store hieredge doctor
        drop_in ''
        step outside-store hieredge doctor
        # No restart may replace the failure before it is read.
        drop_in RestartSec=1h
        step outside-start systemctl start hieredge
        step outside-status hieredge status
        step outside-journal journalctl --unit hieredge --boot --lines 10 --output cat
        """;

    private const string Replace = """
        base64 --decode backup.txt >athens-1.backup
        step page as_installer "$(cat page.sh)"
        line=$(meter_line)
        pulse $line 3 30
        systemctl restart hieredge
        step count pulses
        systemctl stop hieredge

        sed "s/line = 17/line = $line/" released.toml >/etc/hieredge/site.toml
        count_and_restart() { systemctl start hieredge && pulse $line 7 30 && systemctl restart hieredge && pulses; }
        step released-link count_and_restart
        systemctl stop hieredge

        # The released version made a real folder for 'sudo hieredge import'. An upgrade runs postinst.
        rm /etc/hieredge/store
        printf 'timestamp,floor1/hvac\n2026-03-02T09:00Z,42\n2026-03-02T10:00Z,43\n' | hieredge import -
        /var/lib/dpkg/info/hieredge.postinst configure 0.0.1
        step released-folder count_and_restart
        step released-import hieredge export --format csv --from 2026-03-02 --to 2026-03-03
        """;

    /// <summary>The site file in the README of the first release.</summary>
    private const string ReleasedSiteFile = """
        [site]
        id = "athens-1"
        timezone = "Europe/Athens"

        [storage]
        directory = "store"

        [[meter]]
        node = "floor1/hvac"
        pulses_per_kwh = 1000
        gpio = { line = 17 }
        """;

    private static readonly Lazy<Task<Boots>> Run = new(RunAsync);

    public static Task<Boots> BootsAsync() => Run.Value;

    private static async Task<Boots> RunAsync()
    {
        using var disks = new TemporaryFolder();
        var readme = new ManualPage("README.md").Blocks("Install on a gateway").ToList();
        Assert.Equal(["sh", "toml", "sh"], readme.Select(block => block.Language));

        var installed = await GatewayOs.BootAsync(disks.PathOf("first"), Install, new Dictionary<string, string>
        {
            ["readme-install.sh"] = readme[0].Text,
            ["readme.toml"] = readme[1].Text,
            ["readme-start.sh"] = readme[2].Text,
        });
        var rebooted = GatewayOs.BootAsync(disks.PathOf("first"), Reboot, new Dictionary<string, string>());
        var replaced = GatewayOs.BootAsync(disks.PathOf("second"), Replace, new Dictionary<string, string>
        {
            ["backup.txt"] = installed.Step("backup").Out,
            ["released.toml"] = ReleasedSiteFile,
            ["page.sh"] = string.Concat(new ManualPage("docs/install/replacing.md").Examples("sh")),
        });
        await Task.WhenAll(rebooted, replaced);
        return new Boots(installed, await rebooted, await replaced);
    }

    public sealed record Boots(GatewayOs Installed, GatewayOs Rebooted, GatewayOs Replaced);
}
