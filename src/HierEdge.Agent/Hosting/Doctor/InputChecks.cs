using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>Checks chips, lines and sensors. A running agent has the devices, so its report is used.</summary>
internal sealed class InputChecks(Site site, SiteStatus status, IReadOnlyList<IInputKind> kinds)
{
    private const string Check = "input";

    private readonly DoctorContext doctor = new(site, status.Branches);

    public IEnumerable<Finding> Devices() =>
    [
        .. kinds.SelectMany(kind => kind.CheckSite(doctor)),
        .. site.Meters.SelectMany(CheckMeter),
        .. CheckOutputs(),
        .. CheckTemperature(),
    ];

    /// <summary>Warns of meters that are silent, too fast or noisy, with the remedies of each meter's kind of input.</summary>
    public IEnumerable<Finding> Activity()
    {
        var inputs = site.Meters.ToDictionary(meter => meter.Node, meter => meter.Input.Parts.First());
        foreach (var meter in status.Meters)
        {
            // A running agent may still count a meter that has left the site file.
            var remedies = inputs.TryGetValue(meter.Node, out var input) ? CheckOf(input)?.Remedies : InputRemedies.ForPulses;
            if (remedies is null)
                continue;
            foreach (var finding in MeterChecks.Activity(meter, remedies, status.Clock.Now))
                yield return finding;
        }
    }

    private IEnumerable<Finding> CheckMeter(Meter meter)
    {
        var checks = meter.Terms.Select(term => CheckOf(term.Input)).OfType<InputCheck>().ToList();
        if (checks.Count == 0)
            yield break;
        var live = status.Running ? Array.Find(status.Meters, each => each.Node == meter.Node) : null;
        var problem = live?.Problem ?? checks.Select(check => live is null ? check.Probe() : Sandbox.IsInside ? check.Reach() : null)
            .FirstOrDefault(text => text is not null);
        yield return problem is null
            ? Finding.Ok(Check, $"{meter.Node}: {string.Join(" and ", checks.Select(check => check.Description).Distinct())}.")
            : Finding.Problem(Check, $"{meter.Node}: {problem}");
        if (checks.Select(check => check.Warning).FirstOrDefault(text => text is not null) is { } warning)
            yield return Finding.Warning(Check, $"{meter.Node}: {warning}");
    }

    private IEnumerable<Finding> CheckOutputs()
    {
        foreach (var output in status.Running ? [] : OutputKinds.All)
        {
            if (output.Probe(doctor) is { } problem)
                yield return Finding.Problem(output.Name, problem);
        }
    }

    private IEnumerable<Finding> CheckTemperature()
    {
        var probed = !status.Running && site.Temperature is { } input
            ? kinds.Select(kind => kind.ProbeTemperature(input)).FirstOrDefault(reading => reading is not null)
            : null;
        var (celsius, problem) = probed ?? new TemperatureReading(status.TemperatureC, status.TemperatureProblem);
        if (problem is not null)
            yield return Finding.Warning("temperature", problem);
        else if (celsius is not null)
            yield return Finding.Ok("temperature", $"It is {celsius:0.0} °C outdoors.");
    }

    private InputCheck? CheckOf(MeterInput input) =>
        kinds.Select(kind => kind.CheckOf(input, doctor)).FirstOrDefault(check => check is not null);
}
