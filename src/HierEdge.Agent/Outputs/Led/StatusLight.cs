using System.Device.Gpio;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Led;

/// <summary>Flashes the status LED. No signal is a steady light, because an agent that has died could leave the light on.</summary>
internal sealed class StatusLight(StatusLed led, Func<LedSignal?> signal, TimeProvider time, Func<string?, GpioDriver> driverOfChip)
    : IOutput
{
    private static readonly TimeSpan Lit = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan Dark = TimeSpan.FromMilliseconds(300);
    private static readonly TimeSpan BetweenSignals = TimeSpan.FromSeconds(2);

    public IEnumerable<Part> Parts => [new("status LED", RunAsync)];

    public static IOutput? Create(OutputContext context) => context.Feed.Site.Settings<StatusLed>() is { } led
        ? new StatusLight(
            led, () => context.Feed.Status.Value is { } status ? LedSignals.Of(status) : null, context.Time,
            chip => new CharacterDeviceDriver(GpioChips.Scan().Find(chip)))
        : null;

    private async Task RunAsync(CancellationToken stopping)
    {
        var (on, off) = led.ActiveLow ? (PinValue.Low, PinValue.High) : (PinValue.High, PinValue.Low);
        using var controller = new GpioController(driverOfChip(led.Chip));
        controller.OpenPin(led.Line, PinMode.Output, off);
        do
        {
            for (var flashes = (int?)signal() ?? 0; flashes > 0 && !stopping.IsCancellationRequested; flashes--)
            {
                controller.Write(led.Line, on);
                await time.PauseAsync(Lit, stopping);
                controller.Write(led.Line, off);
                await time.PauseAsync(Dark, stopping);
            }
        }
        while (await time.PauseAsync(BetweenSignals, stopping));
    }
}
