namespace HierEdge.Forecasting.Models.DaysOff;

internal enum DayKind
{
    Normal,

    /// <summary>A holiday that the user listed.</summary>
    Holiday,

    /// <summary>A listed holiday that few workplaces keep.</summary>
    MinorHoliday,

    /// <summary>A day between two holidays within a week, or a single day between a holiday and the weekend.</summary>
    Bridge,

    /// <summary>A past day that is not listed, but on which the meters show that the site was closed.</summary>
    Closure,

    /// <summary>A future day on which the site was shut 52 weeks earlier.</summary>
    Shutdown,
}
