using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Server.Web.Views;

/// <summary>The what-if that a page's address asks, under the study's own settings.</summary>
internal static class BusQuestion
{
    public static WhatIfRequest Of(
        StudyView study, string feeder, string bus, double kw, string? kind, CancellationToken cancellation)
    {
        HostingAnalysis settings = study.Choice.SettingsOf<HostingAnalysis>()
            ?? (study.Choice.SettingsOf<CapacityAnalysis>() is { } queue ? new(queue) : new() { Judge = JudgedPart.Primary });
        bool flexible = study.Query["flexible"] is not null, draws = kind == "load";
        settings = settings with
        {
            Direction = draws ? HostingDirection.Load : HostingDirection.Generation,
            Inverter = draws ? InverterMode.FixedPf : settings.Inverter,
            Hours = flexible || settings.Flexible ? new(Core.Profiles.Profile.CommonYearHours) : settings.Hours,
        };
        return new()
        {
            Bus = bus,
            Kw = kw,
            Feeder = feeder,
            PvShaped = kind == "pv",
            Flexible = flexible,
            Remedies = true,
            Settings = study.Connect(settings, feeder, cancellation),
        };
    }
}
