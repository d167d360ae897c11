namespace Chainbound.Model;

/// <summary>How other cores' use of the shared cache is bounded.</summary>
public enum Method
{
    /// <summary>Time-sensitive analysis: safe, and the tightest of the safe methods.</summary>
    Tsc,

    /// <summary>Every same-set line of every job whose lifetime overlaps interferes. Safe.</summary>
    Tlt,

    /// <summary>Every access to the shared cache misses. Safe.</summary>
    Nct,

    /// <summary>The time-sensitive rules as published by Zhu et al. Not safe.</summary>
    TscPaper,

    /// <summary>Other cores never touch the shared cache. Not safe.</summary>
    Isolated,
}

/// <summary>What users call the methods, and which of them they may trust.</summary>
internal static class Methods
{
    public static string Name(this Method method) => method == Method.TscPaper ? "tsc-paper" : method.ToString().ToLowerInvariant();

    public static bool IsSafe(this Method method) => method is Method.Tsc or Method.Tlt or Method.Nct;
}
