using System.Globalization;
using Chainbound.Model;

namespace Chainbound.Reports;

/// <summary>Numbers for people to read, the same in every locale.</summary>
internal static class Figures
{
    public static string Cycles(long cycles) => cycles.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>Four digits, rounded up so that a bound stays a bound. Null without a clock.</summary>
    public static string? Time(long cycles, double? clockHertz)
    {
        if (clockHertz is not { } hertz)
        {
            return null;
        }

        decimal seconds = cycles / (decimal)hertz;
        (decimal value, string unit) = Math.Abs(seconds) switch
        {
            >= 1m or 0m => (seconds, "s"),
            >= 1e-3m => (seconds * 1e3m, "ms"),
            >= 1e-6m => (seconds * 1e6m, "us"),
            _ => (seconds * 1e9m, "ns"),
        };
        int decimals = Math.Abs(value) switch
        {
            >= 100 => 1,
            >= 10 => 2,
            _ => 3,
        };
        return $"{decimal.Round(value, decimals, MidpointRounding.ToPositiveInfinity).ToString("0.###", CultureInfo.InvariantCulture)} {unit}";
    }

    /// <summary>Null where the whole is 0.</summary>
    public static string? Percent(long part, long whole) => whole == 0 ? null : (100m * part / whole).ToString("0.0", CultureInfo.InvariantCulture) + "%";

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{Cycles(count)} {noun}s";

    /// <summary>What every output of a method that is not safe has to say; null for a safe one.</summary>
    public static string? Caveat(Method method) => method switch
    {
        _ when method.IsSafe() => null,
        Method.Isolated => "the method 'isolated' is not safe: it ignores the other cores, so a run can exceed these figures",
        _ => $"the method '{method.Name()}' is not safe: it follows the rules as published, and a run can exceed these figures",
    };
}
