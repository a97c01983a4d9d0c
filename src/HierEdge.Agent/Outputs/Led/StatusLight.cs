using System.Device.Gpio;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Led;

/// <summary>Flashes the status LED, if there is one. No signal is a steady light, which a dead agent could leave behind.</summary>
internal sealed class StatusLight(StatusLed? led, TimeProvider time, ILog log, Func<string?, GpioDriver> driverOfChip)
{
    private static readonly TimeSpan Lit = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan Dark = TimeSpan.FromMilliseconds(300);
    private static readonly TimeSpan BetweenSignals = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(30);

    public StatusLight(StatusLed? led, TimeProvider time, ILog log)
        : this(led, time, log, chip => new CharacterDeviceDriver(GpioChips.Scan().Find(chip)))
    {
    }

    /// <summary>Runs until cancelled, and never throws.</summary>
    public async Task RunAsync(Func<LedSignal> signal, CancellationToken stopping)
    {
        string? reported = null;
        do
        {
            try
            {
                if (led is not null)
                    await FlashAsync(led, signal, stopping);
            }
            catch (Exception failure) // Nothing about a lamp is worth stopping the count for.
            {
                if (failure.Message != reported)
                    log.Warning($"Status LED: {failure.Message}");
                reported = failure.Message;
            }
        }
        while (await time.PauseAsync(RetryInterval, stopping));
    }

    private async Task FlashAsync(StatusLed led, Func<LedSignal> signal, CancellationToken stopping)
    {
        var (on, off) = led.ActiveLow ? (PinValue.Low, PinValue.High) : (PinValue.High, PinValue.Low);
        using var controller = new GpioController(driverOfChip(led.Chip));
        controller.OpenPin(led.Line, PinMode.Output, off);
        do
        {
            for (var flashes = (int)signal(); flashes > 0 && !stopping.IsCancellationRequested; flashes--)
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
