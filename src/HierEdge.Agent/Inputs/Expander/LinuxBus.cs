using System.Device.I2c;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Inputs.Expander;

/// <summary>A bus of the kernel's i2c-dev driver.</summary>
internal sealed class LinuxBus(int number, TimeProvider time) : IExpanderBus
{
    private const int NoSuchFile = 2;

    public int Number => number;

    public TimeSpan Now => time.SinceBoot();

    public I2cDevice Open(int address)
    {
        var path = $"/dev/i2c-{number}";
        try
        {
            // The library's own exception has no error code, so the file is opened here first.
            Libc.Open(path, writable: true).Dispose();
            return I2cDevice.Create(new I2cConnectionSettings(number, address));
        }
        catch (IOException error)
        {
            throw new IOException(
                error.HResult switch
                {
                    NoSuchFile => $"there is no I2C bus {number} ({path}). Check bus in the site file. "
                        + "On a Raspberry Pi, add dtparam=i2c_arm=on to /boot/firmware/config.txt and reboot.",
                    Libc.AccessDenied or Libc.NotPermitted => $"no permission to open {path}. {Remedy.ForDevice("i2c")}",
                    _ => $"{error.Message}. Check the bus's driver in the kernel log.",
                },
                error);
        }
    }

    // Sleep takes whole milliseconds, and rounding down would spin.
    public void Wait(TimeSpan pause) => Thread.Sleep((int)Math.Ceiling(pause.TotalMilliseconds));
}
