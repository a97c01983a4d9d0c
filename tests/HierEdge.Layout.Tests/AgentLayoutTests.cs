namespace HierEdge.Layout.Tests;

public class AgentLayoutTests() : ProjectLayoutTests(
    "src/HierEdge.Agent",
    "Platform/Libc.cs", "Platform/Disk/", "Platform/",
    "Hours/",
    "Configuration/Holidays/", "Configuration/",
    "Protocols/Tcp/", "Protocols/Mqtt/Refusals/", "Protocols/*/", "Protocols/Mqtt/Embedded/",
    "Tables/Vocabulary/", "Tables/Cells/", "Tables/Formats/", "Tables/Layouts/", "Tables/Rows/", "Tables/Meaning/",
    "Tables/Resampling/", "Tables/Calendars/", "Tables/",
    "Counting/Clock/", "Counting/",
    "Storage/Format/", "Storage/Database/", "Storage/Files/", "Storage/Recovery/", "Storage/",
    "Inputs/", "Inputs/Pulses/", "Inputs/Readings/", "Inputs/*/",
    "History/",
    "Weather/",
    "Forecasts/Scoring/", "Forecasts/",
    "Alerts/", "Alerts/Watch/",
    "Status/",
    "Outputs/", "Outputs/*/",
    "Hosting/InputKinds.cs", "Hosting/OutputKinds.cs", "Hosting/Control/", "Hosting/", "Hosting/Doctor/",
    "Commands/Printing/", "Commands/Help/", "Commands/Options/", "Commands/Forecast/", "Commands/*/", "Commands/",
    "./");
