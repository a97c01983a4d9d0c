using System.IO.Compression;
using System.Text;
using System.Text.Json;
using HierEdge.Agent.History;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Tests.Commands;
using HierEdge.Agent.Tests.Storage;

namespace HierEdge.Agent.Tests.History;

/// <summary>
/// The stored JSON names come from C# property names, so renaming a property would silently drop what gateways have stored.
/// These tests use no such property. Never change a name in the fixture; add to it when the state gains a member.
/// </summary>
public sealed class StoredStateTests
{
    // Every member appears at least once with a value that is not its default.
    private const string StoredState = """
        {
          "ledger": {
            "slices": [
              { "series": "floor1/hvac", "counts_per_kwh": 1000, "from": "2026-03-02T09:00:00+00:00", "to": "2026-03-02T09:30:00+00:00",
                "counts": 1500, "observed_seconds": 1800, "is_estimated": false, "is_suspect": true },
              { "series": "floor1/ups", "counts_per_kwh": 500, "from": "2026-03-02T09:00:00+00:00", "to": "2026-03-02T09:15:00+00:00",
                "counts": 125, "observed_seconds": 900, "is_estimated": true, "is_suspect": false },
              { "series": "trial", "counts_per_kwh": 1000000, "from": "2026-03-02T09:00:00+00:00", "to": "2026-03-02T09:15:00+00:00",
                "counts": 1250000, "observed_seconds": 900, "is_simulated": true }
            ],
            "clock": { "boot_id": "a-boot", "boot": "2026-03-01T06:00:00+00:00", "now": "2026-03-02T09:30:00+00:00", "is_trusted": true },
            "last_booking": 41,
            "accounts": [
              { "node": "floor1/hvac", "pulses": 120500, "rejected": 7, "too_fast": 3,
                "dial": { "kwh": 5000, "total_kwh": 100 }, "last_count": "2026-03-02T09:29:00+00:00" },
              { "node": "roof", "inherited": { "node": "roof", "import_kwh": 4, "export_kwh": 1 },
                "import_mark": { "input": "m/roof in", "value": 811.5, "at": "2026-03-02T09:27:00+00:00" },
                "export_mark": { "input": "m/roof out", "value": 92.25, "at": "2026-03-02T09:28:00+00:00" } },
              { "node": "shop", "notes": [{ "kind": 2, "at": "2026-03-02T09:20:00+00:00", "text": "A reset." }],
                "readings": [
                  { "input": "m/shop", "boot": "2026-03-01T06:00:00+00:00",
                    "counted": { "value": 1.5, "from": "1.03:00:00", "until": "1.03:10:00" },
                    "held": [{ "value": 90, "from": "1.03:25:00", "until": "1.03:25:00" }],
                    "interrupted": [{ "value": 70, "from": "1.03:15:00", "until": "1.03:20:00" }],
                    "doubt_since": "1.03:15:00", "heard_at": "1.03:25:00", "usual_interval": "00:05:00",
                    "pace": { "steps": 9, "largest_step": 0.5, "peak_per_hour": 6, "last_step": 0.25, "smallest_step": 0.1, "total": 3 },
                    "former_levels": [{ "value": 640, "at": "1.02:00:00", "counts_since": 1500000 }],
                    "level_start": 0.5, "reset_at": "1.02:05:00", "owed_counts": 20,
                    "newest_stamp": "2026-03-02T09:25:00+00:00", "last_message_id": 77,
                    "gaps": [{ "from": "2026-03-02T08:00:00+00:00", "to": "2026-03-02T09:00:00+00:00", "is_observed": true,
                               "from_value": 0.5, "to_value": 1.5 }] }
                ] },
              { "node": "trial", "is_simulated": true, "simulated_kwh": 1.25 },
              { "node": "branch", "remote": { "latest_hour": "2026-03-02T08:00:00+00:00", "import_owed": 2000, "export_owed": 30 } }
            ],
            "totals": [
              { "node": "floor1/hvac", "import_kwh": 120.5, "export_kwh": 0 },
              { "node": "floor1/ups", "import_kwh": 8.25, "export_kwh": 0 },
              { "node": "roof", "import_kwh": 11.5, "export_kwh": 2.25 }
            ]
          },
          "published_until": "2026-03-02T08:00:00+00:00",
          "alerts": [
            { "alert": { "node": "floor1/hvac", "kind": 1, "since": "2026-03-02T03:00:00+00:00", "expected": 6, "observed": 90,
                         "message": "Unusual." },
              "reference": "2026-03-01T00:00:00+00:00", "judged_until": "2026-03-02T09:00:00+00:00",
              "wrong_until": "2026-03-02T07:00:00+00:00", "wrong_kwh": 30, "good_hours": 2 },
            { "alert": { "node": "floor1/ups", "kind": 2, "since": "2026-03-02T04:00:00+00:00", "message": "Faulty." }, "is_fault": true },
            { "alert": { "node": "floor1", "kind": 3, "since": "2026-03-02T05:00:00+00:00", "message": "Unbalanced." } },
            { "alert": { "node": "total", "kind": 4, "since": "2026-03-02T06:00:00+00:00", "message": "Peak." } },
            { "alert": { "node": "total", "kind": 1, "since": "2026-02-20T00:00:00+00:00", "message": "Over." }, "is_cleared": true }
          ],
          "republish": [{ "from": "2026-03-01T08:00:00+00:00", "to": "2026-03-01T10:00:00+00:00" }],
          "recounted_after": 17
        }
        """;

    [Fact]
    public void Every_stored_name_is_read_and_written_again_with_its_value()
    {
        var written = AgentState.Decode(Deflate(StoredState)).Encode();

        using var json = new StreamReader(new DeflateStream(new MemoryStream(written), CompressionMode.Decompress));
        JsonAssert.Includes(JsonElement.Parse(StoredState), JsonElement.Parse(json.ReadToEnd()));
    }

    [Fact]
    public async Task A_stored_state_gives_its_counters_alerts_and_open_hours_to_the_commands()
    {
        await using var site = new SiteOnDisk(zone: "UTC");
        using (var store = Store.Open(RealDisk.Instance, site.Folder.PathOf("store"), TimeProvider.System, new StoreRig()))
            store.Commit([], Deflate(StoredState));

        var status = (await site.RunAsync("status", "--format", "json")).AssertSucceeded();
        var export = (await site.RunAsync("export", "--format", "json")).AssertSucceeded();

        JsonAssert.Includes(JsonElement.Parse("""
            {
              "meters": [
                { "node": "floor1/hvac", "pulses": 120500, "energy_kwh": 120.5, "dial_kwh": 5020.5, "rejected": 7, "too_fast": 3,
                  "last_pulse": "2026-03-02T09:29:00Z" },
                { "node": "floor1/ups", "energy_kwh": 8.25 }
              ],
              "alerts": [
                { "node": "floor1/hvac", "kind": "unusual-use", "since": "2026-03-02T03:00:00Z", "expected": 6, "observed": 90,
                  "message": "Unusual." },
                { "node": "floor1/ups", "kind": "silent-meter" },
                { "node": "floor1", "kind": "submeters-exceed-mains" },
                { "node": "total", "kind": "peak-above-limit" }
              ]
            }
            """), JsonElement.Parse(status.Out));
        JsonAssert.Includes(JsonElement.Parse("""
            [
              { "node": "floor1/hvac", "kwh": 1.5, "coverage": 0.5, "origin": "measured", "suspect": true },
              { "node": "floor1/ups", "kwh": 0.25, "coverage": 0.25, "origin": "estimated", "suspect": false }
            ]
            """), JsonElement.Parse(export.Out).GetProperty("hours"));
    }

    private static byte[] Deflate(string json)
    {
        using var stored = new MemoryStream();
        using (var deflate = new DeflateStream(stored, CompressionLevel.Fastest))
            deflate.Write(Encoding.UTF8.GetBytes(json));
        return stored.ToArray();
    }
}
