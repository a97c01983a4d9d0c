using System.Globalization;

namespace HierEdge.Agent.Platform;

internal sealed class LinuxClockEvidence : IClockEvidence
{
    private const string HardwareClockPath = "/sys/class/rtc/rtc0/since_epoch";

    private static readonly TimeSpan ErrorWithoutNtp = TimeSpan.FromSeconds(16);

    // Without the kernel's id, every start has to count as a new boot.
    public string BootId { get; } = Read("/proc/sys/kernel/random/boot_id") ?? Guid.NewGuid().ToString();

    // This is systemd's rule too. The kernel's flag STA_UNSYNC tells less, because chrony leaves it set unless it has rtcsync.
    public bool IsSynchronised() => OperatingSystem.IsLinux() && Libc.MaxClockError() < ErrorWithoutNtp;

    public DateTimeOffset? ReadHardwareClock() =>
        uint.TryParse(Read(HardwareClockPath), CultureInfo.InvariantCulture, out var seconds)
            ? DateTimeOffset.FromUnixTimeSeconds(seconds)
            : null;

    private static string? Read(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllText(path).Trim() : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // A clock whose battery ran flat refuses to be read.
            return null;
        }
    }
}
