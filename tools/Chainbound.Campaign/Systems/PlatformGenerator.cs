using Chainbound.Campaign.Machine;
using Chainbound.Model;

namespace Chainbound.Campaign.Systems;

/// <summary>Draws platforms. Their caches are small, so that small programs fight over them.</summary>
internal static class PlatformGenerator
{
    private const int Page = 256;

    /// <summary>For an ambush, L2 has sets to wait in, and L1 is direct-mapped, so that a reuse reaches L2.</summary>
    public static Platform Generate(Dice dice, Profile profile, int[] cores, bool forAmbush)
    {
        int line = dice.Pick(8, 16, 16, 32, 32, 32, 32, 64);
        int first = dice.Pick(1, 1, 1, 2, 3);
        int second = first + dice.Pick(0, 1, 2, 5, 5, 5, 8, 12);
        var platform = new Platform
        {
            Pipeline = profile == Profile.Hazard3 ? PipelineKind.Hazard3 : dice.Pick(PipelineKind.FetchOnly, PipelineKind.InOrder),
            L2 = Cache(forAmbush ? dice.Pick(16, 32) : dice.Pick(1, 2, 4, 4, 8, 8, 16, 32), dice.Pick(1, 2, 2, 2, 4, 4, 4, 4, 8, 16), line),
            L1Instruction = forAmbush ? Cache(dice.Pick(2, 4), 1, line) : FirstLevel(dice, line),
            Latency = dice.Chance(40) ? new AccessLatencies() : new AccessLatencies(first, second, second + dice.Pick(0, 1, 7, 24, 24, 53, 97)),
            Execute = dice.Chance(50)
                ? new ExecuteLatencies()
                : new ExecuteLatencies(dice.Between(1, 7), dice.Between(1, 40), dice.Between(1, 7), dice.Between(1, 40)),
            Synchronized = dice.Chance(80),
        };
        bool all = profile == Profile.DataAndBus;
        if (profile == Profile.Relay)
        {
            // A platform that models data has no course.
            return dice.Chance(80)
                ? platform
                : platform with { Bus = new Bus(dice.Pick(BusKind.RoundRobin, BusKind.Tdma), dice.Between(1, platform.Latency.L2)) };
        }

        if (profile == Profile.Instructions || (!all && dice.Chance(forAmbush ? 70 : 50)))
        {
            return platform;
        }

        platform = platform with
        {
            L1Data = all || dice.Chance(60) ? FirstLevel(dice, line) : null,
            Cores = dice.Chance(15) ? cores.Max() + dice.Between(1, 3) : null,
            Stacks = dice.Chance(70) ? platform.Stacks : cores.ToDictionary(core => core, _ => 0x3000_0000UL + (8 * (ulong)dice.Pick(0, dice.Below(256)))),
        };
        MemoryRegion[] regions = dice.Chance(35) ? Regions(dice, platform.StackTop(dice.Pick(cores))) : [];

        // A stack ends at the next region below it. One that ran over would write memory that all cores share.
        ulong[] tops = [.. cores.Select(platform.StackTop)];
        platform = platform with { Regions = Array.FindAll(regions, region => !Array.Exists(tops, top => top - 1 > region.Last && top - region.Last < 0x10000)) };
        int longestSlot =
            platform.Regions.Where(region => region.Kind == RegionKind.Uncached).Select(region => region.Latency).Append(platform.Latency.L2).Min();
        BusKind bus = all || dice.Chance(60) ? dice.Pick(BusKind.RoundRobin, BusKind.RoundRobin, BusKind.Tdma) : BusKind.None;
        platform = bus == BusKind.None ? platform : platform with { Bus = new Bus(bus, dice.Chance(50) ? longestSlot : dice.Between(1, longestSlot)) };
        return profile == Profile.Hazard3 && bus == BusKind.RoundRobin && dice.Chance(60)
            ? platform with { Bus = platform.Bus with { Blocking = true, Turns = dice.Pick(1, 1, 1, 2), Banks = dice.Pick(1, 1, 1, 2) } }
            : platform;
    }

    private static CacheGeometry Cache(int sets, int ways, int line) => new(sets * ways * line, ways, line);

    private static CacheGeometry FirstLevel(Dice dice, int longestLine) =>
        Cache(dice.Pick(1, 1, 2, 2, 4, 8), dice.Pick(1, 1, 1, 2, 2, 4), Math.Max(4, longestLine / dice.Pick(1, 1, 1, 2, 4)));

    /// <summary>Most cover only a part of the code, an array or a stack, so that one access can go either way.</summary>
    private static MemoryRegion[] Regions(Dice dice, ulong stackTop)
    {
        (ulong Start, int Size)[] data = dice.Chance(25)
            ? [(Layout.Data, (int)Layout.DataSize)]
            : [(Layout.Inputs, Page), (Layout.Variables, Page), (Layout.Array + (ulong)(Page * dice.Below(3)), Page * dice.Spread(1, 32))];
        (ulong Start, int Size)[] places =
            [.. data, (Layout.Code + (ulong)(Page * dice.Below(4)), Page * dice.Spread(1, 8)), ((stackTop / Page * Page) - Page, 3 * Page)];
        return [.. places.Where(_ => dice.Chance(45)).Select((place, index) =>
            new MemoryRegion($"region{index}", place.Start, (ulong)place.Size, dice.Any<RegionKind>(), dice.Pick(1, 2, 4, 9, 40, 120)))];
    }
}
