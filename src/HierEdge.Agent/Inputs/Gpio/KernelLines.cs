using System.Device.Gpio;
using System.Runtime.InteropServices;
using HierEdge.Agent.Platform;
using Microsoft.Win32.SafeHandles;

namespace HierEdge.Agent.Inputs.Gpio;

/// <summary>The real inputs, through <see cref="CharacterDeviceDriver"/>.</summary>
internal sealed class KernelLines : IGpioLines
{
    private readonly List<SafeFileHandle> handles = [];

    public IGpioLine Open(GpioInput input)
    {
        var driver = new CharacterDeviceDriver(GpioChips.Scan().Find(input.Chip));
        var controller = new GpioController(driver);
        try
        {
            controller.OpenPin(input.Line, input.Bias switch
            {
                Bias.PullUp => PinMode.InputPullUp,
                Bias.PullDown => PinMode.InputPullDown,
                _ => PinMode.Input,
            });
        }
        catch (IOException)
        {
            controller.Dispose();
            throw;
        }
        handles.Add(driver.HandleOf(input.Line));
        return new Line(this, controller, driver, input.Line);
    }

    public void Wait(TimeSpan timeout) => Libc.WaitReadable(CollectionsMarshal.AsSpan(handles), timeout);

    private sealed class Line(KernelLines owner, GpioController controller, CharacterDeviceDriver driver, int number) : IGpioLine
    {
        public bool IsHigh => controller.Read(number) == PinValue.High;

        public int Read(Span<Edge> edges) => driver.ReadEdges(number, edges);

        public void Dispose()
        {
            owner.handles.Remove(driver.HandleOf(number));
            controller.Dispose();
        }
    }
}
