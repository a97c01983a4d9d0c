namespace HierEdge.Forecasting.Models.DaysOff;

internal enum DayKind
{
    Normal,

    /// <summary>Listed by the user.</summary>
    Holiday,

    /// <summary>Listed, but kept by few workplaces.</summary>
    MinorHoliday,

    /// <summary>Between two holidays within a week, or alone between a holiday and the weekend.</summary>
    Bridge,

    /// <summary>Not listed, but the site's meters show that it was closed.</summary>
    Closure,

    /// <summary>Still to come, and the site was shut 52 weeks earlier.</summary>
    Shutdown,
}
